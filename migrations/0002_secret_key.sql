-- Has its one row from the commit that encrypts the secrets in the configuration.
CREATE TABLE secret_key (
    -- A value that only the right key opens.
    proof    TEXT NOT NULL,
    -- 1 once the file has been rewritten, so that no free page has a secret in clear.
    scrubbed INTEGER NOT NULL
) STRICT;
