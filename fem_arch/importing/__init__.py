"""Models from surveys, drawings and line meshes."""

from fem_arch.importing.files import import_file
from fem_arch.importing.imported import Imported

__all__ = ["Imported", "import_file"]
