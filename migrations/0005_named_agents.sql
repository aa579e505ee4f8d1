-- The ids and source ports that the parent has given to agents that came with a name.
CREATE TABLE named_agents (
    name        TEXT PRIMARY KEY,
    id          INTEGER NOT NULL,
    source_port INTEGER NOT NULL
) STRICT;
