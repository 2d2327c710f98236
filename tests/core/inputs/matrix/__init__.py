"""Every kind of untidy input, against every tool and parameter that can meet it.

`saved` describes inputs, `cases` has a tiny clean run of each tool, and `rows` says which kind applies where.
"""

import pytest

pytest.register_assert_rewrite("matrix.running")
