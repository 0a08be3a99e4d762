"""How many connections a process can hold without running out of files."""

import sys

WANTED_FILES = 8192
# For the store's databases on each thread, kernels and imports.
OTHER_FILES = 128
# Windows can wait on 512 sockets.
ON_WINDOWS = 500


def make_room_for_connections() -> int:
    """Raise the limit on open files, which is 256 on macOS. Returns how many connections fit."""
    if sys.platform == "win32":
        return ON_WINDOWS
    import resource

    allowed, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = WANTED_FILES if most == resource.RLIM_INFINITY else min(WANTED_FILES, most)
    if allowed != resource.RLIM_INFINITY and allowed < wanted:
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, most))
    # A long response takes a file beside its socket.
    return max((wanted - OTHER_FILES) // 2, 8)
