# The cffi module. The headers in csrc/ document it.
from typing import Any

ffi: Any
lib: Any
