"""The paper's claims, and the sweeps that check them."""
