-- The users who have changed what a subscription depends on, and whose rights limit it, as a JSON array.
ALTER TABLE subscriptions ADD COLUMN editors TEXT NOT NULL DEFAULT '[]';

-- Each subscription-terminated that is yet to be delivered.
CREATE TABLE terminations (
    number INTEGER PRIMARY KEY,
    -- The subscription, the reason and the way to the receiver, as JSON, sealed with the secret key.
    sealed TEXT NOT NULL
) STRICT;
