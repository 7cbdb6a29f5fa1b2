"""The DC network: real power, no losses, flows linear in the injections."""
