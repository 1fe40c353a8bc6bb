"""From raw bits to a shared secret key. For teaching: these keys protect nothing."""
