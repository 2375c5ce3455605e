"""Write the C source of the cffi module: emit_binding.py OUTPUT HEADER..."""

import re
import sys
from pathlib import Path

from cffi import FFI

output, *headers = sys.argv[1:]
ffi = FFI()
ffi.cdef("typedef struct { ...; } pthread_mutex_t;")
for header in headers:
    # cffi has no preprocessor, so the headers use enums for their constants.
    ffi.cdef(re.sub(r"(?m)^#.*$", "", Path(header).read_text(encoding="utf-8")))
ffi.cdef(
    'extern "Python" int lv_python_send(const struct lv_port *, const struct lv_write *, size_t);'
)
ffi.set_source("lvsvc._core", "".join(f'#include "{Path(h).name}"\n' for h in headers))
ffi.emit_c_code(output)
