from .tree_files import checked_form as checked_form
from .tree_set import TreeSet as TreeSet
from .tree_set import distinct_sorted as distinct_sorted
