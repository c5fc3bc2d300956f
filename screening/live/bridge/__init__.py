"""`ritmscreen bridge`: the browser's part of a live recording, done with pyserial. It needs no database."""
