ALTER TABLE beds
    ADD COLUMN away_until date, -- the first night on which the sleeper is expected again
    ADD COLUMN token_sha256 bytea; -- of the token in the gateway's last call
