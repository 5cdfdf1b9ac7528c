"""How much wire to cut or add, so that an antenna resonates at a target."""
