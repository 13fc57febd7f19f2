"""Settings, a module per topic. Each reads the environment or a `.env` file; docs/settings.md lists the variables."""

from config.settings.admin import *
from config.settings.api import *
from config.settings.assistant import *
from config.settings.base import *
from config.settings.database import *
from config.settings.limits import *
from config.settings.logs import *
from config.settings.relay import *
from config.settings.security import *
from config.settings.storage import *
from config.settings.worker import *
