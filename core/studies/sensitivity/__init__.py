"""Which parameters a result depends on."""
