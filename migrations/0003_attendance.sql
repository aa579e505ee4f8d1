-- The agents that have registered and have not said goodbye.
CREATE TABLE attendance (
    id            INTEGER PRIMARY KEY,
    source        TEXT NOT NULL,
    simulated     INTEGER NOT NULL,
    -- The granted claims, as a JSON array.
    claims        TEXT NOT NULL,
    -- In Unix milliseconds. NULL for an agent that was connected when the row was written.
    missing_since INTEGER,
    cause         TEXT NOT NULL
) STRICT;
