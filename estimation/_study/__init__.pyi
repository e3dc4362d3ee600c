from .estimating import estimate as estimate
from .estimating import reproduce as reproduce
from .refitting import fit as fit
from .result import Study as Study
from .sources import sample_run as sample_run
from .sources import samples as samples
