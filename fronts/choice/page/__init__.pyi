from .exploring import Page as Page
from .exploring import explore as explore
