from .estimate_command import estimate as estimate
from .estimate_command import reproduce as reproduce
from .estimate_result import Study as Study
from .fit_command import fit as fit
from .sources import Sample as Sample
from .sources import Sources as Sources
from .sources import sample_run as sample_run
from .sources import samples as samples
