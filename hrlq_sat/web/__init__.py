"""The page of `hrlq-sat serve`. It only calls the library, and its state is a folder."""
