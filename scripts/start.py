"""Set up, and open the dashboard: python scripts/start.py [streamlit options]"""

import contextlib
import sys

from environment import install, run

install()
with contextlib.suppress(KeyboardInterrupt):
    run("-m", "streamlit", "run", "app.py", *sys.argv[1:])
