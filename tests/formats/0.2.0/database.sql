--
-- PostgreSQL database dump
--

\restrict d9oeMcaokCkSTIkJCxYylJWi3Zjx7PvC5yzW5mY5mdr0aLeyKRHdPr5rR4A7xsu

-- Dumped from database version 16.15
-- Dumped by pg_dump version 16.15

SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;

SET default_tablespace = '';

SET default_table_access_method = heap;

--
-- Name: ack_links; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.ack_links (
    sha256 bytea NOT NULL,
    delivery_id bigint NOT NULL,
    expires_at timestamp with time zone NOT NULL
);


--
-- Name: alerting_outages; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.alerting_outages (
    since timestamp with time zone NOT NULL,
    until timestamp with time zone NOT NULL
);


--
-- Name: alerts; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.alerts (
    id bigint NOT NULL,
    bed_id text NOT NULL,
    night date NOT NULL,
    kind text NOT NULL,
    at timestamp with time zone NOT NULL,
    since timestamp with time zone NOT NULL,
    over_at timestamp with time zone,
    prolonged boolean NOT NULL,
    late boolean NOT NULL,
    facts jsonb NOT NULL,
    wants_ack boolean NOT NULL,
    acknowledged_at timestamp with time zone,
    acknowledged_by text,
    level integer DEFAULT 0 NOT NULL,
    escalate_at timestamp with time zone,
    repeats integer DEFAULT 0 NOT NULL,
    repeated_at timestamp with time zone,
    lost_at timestamp with time zone
);


--
-- Name: alerts_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.alerts ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.alerts_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: arrivals; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.arrivals (
    id bigint NOT NULL,
    bed_id text NOT NULL,
    run text NOT NULL,
    minute integer NOT NULL,
    queued_at timestamp with time zone NOT NULL,
    backlog boolean NOT NULL,
    overdue boolean DEFAULT false NOT NULL,
    not_before timestamp with time zone
);


--
-- Name: arrivals_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.arrivals ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.arrivals_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: attempts; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.attempts (
    id bigint NOT NULL,
    delivery_id bigint NOT NULL,
    channel text NOT NULL,
    address text NOT NULL,
    at timestamp with time zone NOT NULL,
    outcome text DEFAULT 'sending'::text NOT NULL,
    detail text DEFAULT ''::text NOT NULL,
    provider_id text,
    leased_until timestamp with time zone
);


--
-- Name: attempts_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.attempts ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.attempts_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: audit_log; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.audit_log (
    id bigint NOT NULL,
    at timestamp with time zone NOT NULL,
    actor text NOT NULL,
    action text NOT NULL,
    bed_id text,
    details text NOT NULL
);


--
-- Name: audit_log_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.audit_log ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.audit_log_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: bed_tokens; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.bed_tokens (
    sha256 bytea NOT NULL,
    bed_id text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    expires_at timestamp with time zone
);


--
-- Name: beds; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.beds (
    id text NOT NULL,
    name text NOT NULL,
    time_zone text NOT NULL,
    emergency_number text,
    waveform_opt_in boolean NOT NULL,
    simulated boolean NOT NULL,
    rules jsonb DEFAULT '{}'::jsonb NOT NULL,
    created_at timestamp with time zone NOT NULL,
    last_seen_at timestamp with time zone,
    away_until date,
    token_sha256 bytea,
    online_since timestamp with time zone,
    CONSTRAINT beds_id_check CHECK ((id ~ '^[A-Za-z0-9_-]{1,64}$'::text))
);


--
-- Name: bundles; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.bundles (
    name text NOT NULL,
    version text NOT NULL,
    spec_json bytea NOT NULL,
    graph bytea NOT NULL,
    registered_at timestamp with time zone NOT NULL
);


--
-- Name: changed_nights; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.changed_nights (
    id bigint NOT NULL,
    bed_id text NOT NULL,
    night date NOT NULL,
    queued_at timestamp with time zone,
    since timestamp with time zone
);


--
-- Name: changed_nights_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.changed_nights ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.changed_nights_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: configured_models; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.configured_models (
    task text NOT NULL,
    name text NOT NULL,
    version text NOT NULL
);


--
-- Name: contacts; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.contacts (
    id bigint NOT NULL,
    bed_id text NOT NULL,
    name text NOT NULL,
    level integer NOT NULL,
    route jsonb NOT NULL
);


--
-- Name: contacts_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.contacts ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.contacts_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: deliveries; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.deliveries (
    id bigint NOT NULL,
    key uuid DEFAULT gen_random_uuid() NOT NULL,
    bed_id text NOT NULL,
    alert_id bigint,
    contact_id bigint,
    contact text,
    level integer NOT NULL,
    purpose text NOT NULL,
    priority smallint NOT NULL,
    route jsonb NOT NULL,
    channel text NOT NULL,
    address text NOT NULL,
    state text DEFAULT 'pending'::text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    due_at timestamp with time zone
);


--
-- Name: deliveries_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.deliveries ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.deliveries_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: epochs; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.epochs (
    bed_id text NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    run text NOT NULL,
    minute integer NOT NULL,
    received_at timestamp with time zone NOT NULL,
    state text NOT NULL,
    heart_rate_bpm double precision,
    breathing_rate_bpm double precision,
    message bytea NOT NULL,
    spo2 bytea
)
PARTITION BY RANGE (starts_at);


--
-- Name: epochs_20251201; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.epochs_20251201 (
    bed_id text NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    run text NOT NULL,
    minute integer NOT NULL,
    received_at timestamp with time zone NOT NULL,
    state text NOT NULL,
    heart_rate_bpm double precision,
    breathing_rate_bpm double precision,
    message bytea NOT NULL,
    spo2 bytea
);


--
-- Name: epochs_20251208; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.epochs_20251208 (
    bed_id text NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    run text NOT NULL,
    minute integer NOT NULL,
    received_at timestamp with time zone NOT NULL,
    state text NOT NULL,
    heart_rate_bpm double precision,
    breathing_rate_bpm double precision,
    message bytea NOT NULL,
    spo2 bytea
);


--
-- Name: epochs_20251215; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.epochs_20251215 (
    bed_id text NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    run text NOT NULL,
    minute integer NOT NULL,
    received_at timestamp with time zone NOT NULL,
    state text NOT NULL,
    heart_rate_bpm double precision,
    breathing_rate_bpm double precision,
    message bytea NOT NULL,
    spo2 bytea
);


--
-- Name: epochs_20251222; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.epochs_20251222 (
    bed_id text NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    run text NOT NULL,
    minute integer NOT NULL,
    received_at timestamp with time zone NOT NULL,
    state text NOT NULL,
    heart_rate_bpm double precision,
    breathing_rate_bpm double precision,
    message bytea NOT NULL,
    spo2 bytea
);


--
-- Name: epochs_20251229; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.epochs_20251229 (
    bed_id text NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    run text NOT NULL,
    minute integer NOT NULL,
    received_at timestamp with time zone NOT NULL,
    state text NOT NULL,
    heart_rate_bpm double precision,
    breathing_rate_bpm double precision,
    message bytea NOT NULL,
    spo2 bytea
);


--
-- Name: epochs_20260105; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.epochs_20260105 (
    bed_id text NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    run text NOT NULL,
    minute integer NOT NULL,
    received_at timestamp with time zone NOT NULL,
    state text NOT NULL,
    heart_rate_bpm double precision,
    breathing_rate_bpm double precision,
    message bytea NOT NULL,
    spo2 bytea
);


--
-- Name: epochs_20260112; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.epochs_20260112 (
    bed_id text NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    run text NOT NULL,
    minute integer NOT NULL,
    received_at timestamp with time zone NOT NULL,
    state text NOT NULL,
    heart_rate_bpm double precision,
    breathing_rate_bpm double precision,
    message bytea NOT NULL,
    spo2 bytea
);


--
-- Name: epochs_20260119; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.epochs_20260119 (
    bed_id text NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    run text NOT NULL,
    minute integer NOT NULL,
    received_at timestamp with time zone NOT NULL,
    state text NOT NULL,
    heart_rate_bpm double precision,
    breathing_rate_bpm double precision,
    message bytea NOT NULL,
    spo2 bytea
);


--
-- Name: epochs_other; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.epochs_other (
    bed_id text NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    run text NOT NULL,
    minute integer NOT NULL,
    received_at timestamp with time zone NOT NULL,
    state text NOT NULL,
    heart_rate_bpm double precision,
    breathing_rate_bpm double precision,
    message bytea NOT NULL,
    spo2 bytea
);


--
-- Name: gateway_clocks; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.gateway_clocks (
    bed_id text NOT NULL,
    lag_s double precision NOT NULL,
    first_at timestamp with time zone NOT NULL,
    last_at timestamp with time zone NOT NULL,
    calls integer NOT NULL,
    shift_s bigint
);


--
-- Name: installation; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.installation (
    keeps_all_by_default boolean
);


--
-- Name: invitations; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.invitations (
    id bigint NOT NULL,
    sha256 bytea NOT NULL,
    bed_id text NOT NULL,
    invited_by bigint NOT NULL,
    expires_at timestamp with time zone NOT NULL
);


--
-- Name: invitations_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.invitations ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.invitations_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: listening; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.listening (
    periods tstzmultirange,
    missed_at timestamp with time zone,
    missed_again_at timestamp with time zone
);


--
-- Name: local_gateways; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.local_gateways (
    bed_id text NOT NULL,
    settings jsonb NOT NULL,
    chosen_at timestamp with time zone NOT NULL
);


--
-- Name: look_ahead_waits; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.look_ahead_waits (
    bed_id text NOT NULL,
    run text NOT NULL,
    minute integer NOT NULL,
    due_at timestamp with time zone NOT NULL,
    sleep_ahead text
);


--
-- Name: model_specs; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.model_specs (
    name text NOT NULL,
    version text NOT NULL,
    spec jsonb NOT NULL
);


--
-- Name: mqtt_beds; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.mqtt_beds (
    bed_id text NOT NULL,
    announced_name text,
    due_at timestamp with time zone NOT NULL
);


--
-- Name: night_arms; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.night_arms (
    bed_id text NOT NULL,
    night date NOT NULL,
    task text NOT NULL,
    since timestamp with time zone NOT NULL,
    until timestamp with time zone NOT NULL,
    rollout_id bigint,
    settled boolean NOT NULL,
    first_scored_at timestamp with time zone NOT NULL
);


--
-- Name: night_starts; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.night_starts (
    bed_id text NOT NULL,
    night date NOT NULL,
    starts_at timestamp with time zone NOT NULL
);


--
-- Name: nights; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.nights (
    bed_id text NOT NULL,
    night date NOT NULL,
    ahi double precision,
    ahi_low double precision,
    ahi_high double precision,
    severity text,
    recorded_minutes integer DEFAULT 0 NOT NULL,
    signal_minutes integer DEFAULT 0 NOT NULL,
    scored_minutes integer DEFAULT 0 NOT NULL,
    apnea_minutes integer DEFAULT 0 NOT NULL,
    poor_minutes integer DEFAULT 0 NOT NULL,
    model text,
    model_version text,
    experimental boolean DEFAULT false NOT NULL,
    final boolean DEFAULT false NOT NULL,
    stale_since timestamp with time zone,
    grew_at timestamp with time zone,
    morning_at timestamp with time zone,
    sleep_minutes integer,
    unreadable_minutes integer DEFAULT 0 NOT NULL,
    slept_at timestamp with time zone,
    spo2_mean double precision,
    spo2_lowest double precision,
    below_90_min double precision,
    odi3 double precision,
    odi4 double precision,
    changed_from timestamp with time zone
);


--
-- Name: packed_nights; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.packed_nights (
    bed_id text NOT NULL,
    night date NOT NULL,
    layout smallint NOT NULL,
    since timestamp with time zone NOT NULL,
    until timestamp with time zone NOT NULL,
    minutes bytea NOT NULL,
    spo2 bytea[] NOT NULL,
    rest json NOT NULL
);
ALTER TABLE ONLY public.packed_nights ALTER COLUMN minutes SET STORAGE EXTERNAL;


--
-- Name: past_tokens; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.past_tokens (
    sha256 bytea NOT NULL,
    bed_id text NOT NULL
);


--
-- Name: rollout_calls; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.rollout_calls (
    rollout_id bigint NOT NULL,
    minute timestamp with time zone NOT NULL,
    candidate boolean NOT NULL,
    latency_ms double precision NOT NULL,
    calls integer NOT NULL,
    asked integer NOT NULL,
    failed integer NOT NULL
);


--
-- Name: rollout_nights; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.rollout_nights (
    rollout_id bigint NOT NULL,
    bed_id text NOT NULL,
    night date NOT NULL,
    live boolean NOT NULL,
    candidate_asked integer NOT NULL,
    candidate_failed integer NOT NULL,
    stable_asked integer NOT NULL,
    stable_failed integer NOT NULL,
    stale_since timestamp with time zone,
    paired integer DEFAULT 0 NOT NULL,
    agreed integer DEFAULT 0 NOT NULL,
    unscored integer DEFAULT 0 NOT NULL,
    candidate_positive integer DEFAULT 0 NOT NULL,
    stable_positive integer DEFAULT 0 NOT NULL,
    candidate_alerts integer DEFAULT 0 NOT NULL,
    stable_alerts integer DEFAULT 0 NOT NULL
);


--
-- Name: rollouts; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.rollouts (
    id bigint NOT NULL,
    task text NOT NULL,
    model text NOT NULL,
    version text NOT NULL,
    stable_model text NOT NULL,
    stable_version text NOT NULL,
    state text NOT NULL,
    percent integer NOT NULL,
    limits jsonb NOT NULL,
    look_ahead_min integer NOT NULL,
    started_at timestamp with time zone NOT NULL,
    ended_at timestamp with time zone,
    reason text,
    address text,
    bundle_key text NOT NULL,
    CONSTRAINT rollouts_percent_check CHECK (((percent >= 0) AND (percent <= 100)))
);


--
-- Name: rollouts_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.rollouts ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.rollouts_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: run_shifts; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.run_shifts (
    bed_id text NOT NULL,
    run text NOT NULL,
    shift_s bigint NOT NULL
);


--
-- Name: runs; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.runs (
    bed_id text NOT NULL,
    run text NOT NULL,
    started_at timestamp with time zone NOT NULL,
    sensor text NOT NULL,
    newest_minute integer NOT NULL,
    ended boolean NOT NULL
);


--
-- Name: schema_migrations; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.schema_migrations (
    number integer NOT NULL,
    applied_at timestamp with time zone DEFAULT now() NOT NULL
);


--
-- Name: sessions; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.sessions (
    sha256 bytea NOT NULL,
    user_id bigint NOT NULL,
    expires_at timestamp with time zone NOT NULL,
    may_reset_until timestamp with time zone
);


--
-- Name: sign_in_attempts; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.sign_in_attempts (
    sha256 bytea NOT NULL,
    attempts integer NOT NULL,
    expires_at timestamp with time zone NOT NULL
);


--
-- Name: sign_in_links; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.sign_in_links (
    sha256 bytea NOT NULL,
    user_id bigint NOT NULL,
    expires_at timestamp with time zone NOT NULL,
    reusable boolean NOT NULL
);


--
-- Name: treatments; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.treatments (
    bed_id text NOT NULL,
    began_on date NOT NULL,
    what text NOT NULL
);


--
-- Name: uploads; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.uploads (
    id bigint NOT NULL,
    bed_id text NOT NULL,
    uploaded_at timestamp with time zone NOT NULL,
    figures jsonb NOT NULL,
    warnings text[] NOT NULL,
    report json NOT NULL
);


--
-- Name: uploads_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.uploads ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.uploads_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: user_beds; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.user_beds (
    user_id bigint NOT NULL,
    bed_id text NOT NULL,
    invited boolean DEFAULT false NOT NULL
);


--
-- Name: users; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.users (
    id bigint NOT NULL,
    login text NOT NULL,
    operator boolean NOT NULL,
    password_hash text,
    created_at timestamp with time zone DEFAULT now() NOT NULL
);


--
-- Name: users_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.users ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.users_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: verdicts; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.verdicts (
    bed_id text NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    run text NOT NULL,
    task text NOT NULL,
    shadow boolean NOT NULL,
    model text NOT NULL,
    version text NOT NULL,
    probability double precision,
    positive boolean,
    pauses jsonb NOT NULL,
    scored_at timestamp with time zone NOT NULL,
    sleep double precision,
    rhythm text,
    oxygen_model text,
    oxygen_version text,
    beats_probability double precision,
    beats_positive boolean
)
PARTITION BY RANGE (starts_at);


--
-- Name: verdicts_20251201; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.verdicts_20251201 (
    bed_id text NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    run text NOT NULL,
    task text NOT NULL,
    shadow boolean NOT NULL,
    model text NOT NULL,
    version text NOT NULL,
    probability double precision,
    positive boolean,
    pauses jsonb NOT NULL,
    scored_at timestamp with time zone NOT NULL,
    sleep double precision,
    rhythm text,
    oxygen_model text,
    oxygen_version text,
    beats_probability double precision,
    beats_positive boolean
);


--
-- Name: verdicts_20251208; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.verdicts_20251208 (
    bed_id text NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    run text NOT NULL,
    task text NOT NULL,
    shadow boolean NOT NULL,
    model text NOT NULL,
    version text NOT NULL,
    probability double precision,
    positive boolean,
    pauses jsonb NOT NULL,
    scored_at timestamp with time zone NOT NULL,
    sleep double precision,
    rhythm text,
    oxygen_model text,
    oxygen_version text,
    beats_probability double precision,
    beats_positive boolean
);


--
-- Name: verdicts_20251215; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.verdicts_20251215 (
    bed_id text NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    run text NOT NULL,
    task text NOT NULL,
    shadow boolean NOT NULL,
    model text NOT NULL,
    version text NOT NULL,
    probability double precision,
    positive boolean,
    pauses jsonb NOT NULL,
    scored_at timestamp with time zone NOT NULL,
    sleep double precision,
    rhythm text,
    oxygen_model text,
    oxygen_version text,
    beats_probability double precision,
    beats_positive boolean
);


--
-- Name: verdicts_20251222; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.verdicts_20251222 (
    bed_id text NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    run text NOT NULL,
    task text NOT NULL,
    shadow boolean NOT NULL,
    model text NOT NULL,
    version text NOT NULL,
    probability double precision,
    positive boolean,
    pauses jsonb NOT NULL,
    scored_at timestamp with time zone NOT NULL,
    sleep double precision,
    rhythm text,
    oxygen_model text,
    oxygen_version text,
    beats_probability double precision,
    beats_positive boolean
);


--
-- Name: verdicts_20251229; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.verdicts_20251229 (
    bed_id text NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    run text NOT NULL,
    task text NOT NULL,
    shadow boolean NOT NULL,
    model text NOT NULL,
    version text NOT NULL,
    probability double precision,
    positive boolean,
    pauses jsonb NOT NULL,
    scored_at timestamp with time zone NOT NULL,
    sleep double precision,
    rhythm text,
    oxygen_model text,
    oxygen_version text,
    beats_probability double precision,
    beats_positive boolean
);


--
-- Name: verdicts_20260105; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.verdicts_20260105 (
    bed_id text NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    run text NOT NULL,
    task text NOT NULL,
    shadow boolean NOT NULL,
    model text NOT NULL,
    version text NOT NULL,
    probability double precision,
    positive boolean,
    pauses jsonb NOT NULL,
    scored_at timestamp with time zone NOT NULL,
    sleep double precision,
    rhythm text,
    oxygen_model text,
    oxygen_version text,
    beats_probability double precision,
    beats_positive boolean
);


--
-- Name: verdicts_20260112; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.verdicts_20260112 (
    bed_id text NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    run text NOT NULL,
    task text NOT NULL,
    shadow boolean NOT NULL,
    model text NOT NULL,
    version text NOT NULL,
    probability double precision,
    positive boolean,
    pauses jsonb NOT NULL,
    scored_at timestamp with time zone NOT NULL,
    sleep double precision,
    rhythm text,
    oxygen_model text,
    oxygen_version text,
    beats_probability double precision,
    beats_positive boolean
);


--
-- Name: verdicts_20260119; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.verdicts_20260119 (
    bed_id text NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    run text NOT NULL,
    task text NOT NULL,
    shadow boolean NOT NULL,
    model text NOT NULL,
    version text NOT NULL,
    probability double precision,
    positive boolean,
    pauses jsonb NOT NULL,
    scored_at timestamp with time zone NOT NULL,
    sleep double precision,
    rhythm text,
    oxygen_model text,
    oxygen_version text,
    beats_probability double precision,
    beats_positive boolean
);


--
-- Name: verdicts_other; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.verdicts_other (
    bed_id text NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    run text NOT NULL,
    task text NOT NULL,
    shadow boolean NOT NULL,
    model text NOT NULL,
    version text NOT NULL,
    probability double precision,
    positive boolean,
    pauses jsonb NOT NULL,
    scored_at timestamp with time zone NOT NULL,
    sleep double precision,
    rhythm text,
    oxygen_model text,
    oxygen_version text,
    beats_probability double precision,
    beats_positive boolean
);


--
-- Name: epochs_20251201; Type: TABLE ATTACH; Schema: public; Owner: -
--

ALTER TABLE ONLY public.epochs ATTACH PARTITION public.epochs_20251201 FOR VALUES FROM ('2025-12-01 00:00:00+00') TO ('2025-12-08 00:00:00+00');


--
-- Name: epochs_20251208; Type: TABLE ATTACH; Schema: public; Owner: -
--

ALTER TABLE ONLY public.epochs ATTACH PARTITION public.epochs_20251208 FOR VALUES FROM ('2025-12-08 00:00:00+00') TO ('2025-12-15 00:00:00+00');


--
-- Name: epochs_20251215; Type: TABLE ATTACH; Schema: public; Owner: -
--

ALTER TABLE ONLY public.epochs ATTACH PARTITION public.epochs_20251215 FOR VALUES FROM ('2025-12-15 00:00:00+00') TO ('2025-12-22 00:00:00+00');


--
-- Name: epochs_20251222; Type: TABLE ATTACH; Schema: public; Owner: -
--

ALTER TABLE ONLY public.epochs ATTACH PARTITION public.epochs_20251222 FOR VALUES FROM ('2025-12-22 00:00:00+00') TO ('2025-12-29 00:00:00+00');


--
-- Name: epochs_20251229; Type: TABLE ATTACH; Schema: public; Owner: -
--

ALTER TABLE ONLY public.epochs ATTACH PARTITION public.epochs_20251229 FOR VALUES FROM ('2025-12-29 00:00:00+00') TO ('2026-01-05 00:00:00+00');


--
-- Name: epochs_20260105; Type: TABLE ATTACH; Schema: public; Owner: -
--

ALTER TABLE ONLY public.epochs ATTACH PARTITION public.epochs_20260105 FOR VALUES FROM ('2026-01-05 00:00:00+00') TO ('2026-01-12 00:00:00+00');


--
-- Name: epochs_20260112; Type: TABLE ATTACH; Schema: public; Owner: -
--

ALTER TABLE ONLY public.epochs ATTACH PARTITION public.epochs_20260112 FOR VALUES FROM ('2026-01-12 00:00:00+00') TO ('2026-01-19 00:00:00+00');


--
-- Name: epochs_20260119; Type: TABLE ATTACH; Schema: public; Owner: -
--

ALTER TABLE ONLY public.epochs ATTACH PARTITION public.epochs_20260119 FOR VALUES FROM ('2026-01-19 00:00:00+00') TO ('2026-01-26 00:00:00+00');


--
-- Name: epochs_other; Type: TABLE ATTACH; Schema: public; Owner: -
--

ALTER TABLE ONLY public.epochs ATTACH PARTITION public.epochs_other DEFAULT;


--
-- Name: verdicts_20251201; Type: TABLE ATTACH; Schema: public; Owner: -
--

ALTER TABLE ONLY public.verdicts ATTACH PARTITION public.verdicts_20251201 FOR VALUES FROM ('2025-12-01 00:00:00+00') TO ('2025-12-08 00:00:00+00');


--
-- Name: verdicts_20251208; Type: TABLE ATTACH; Schema: public; Owner: -
--

ALTER TABLE ONLY public.verdicts ATTACH PARTITION public.verdicts_20251208 FOR VALUES FROM ('2025-12-08 00:00:00+00') TO ('2025-12-15 00:00:00+00');


--
-- Name: verdicts_20251215; Type: TABLE ATTACH; Schema: public; Owner: -
--

ALTER TABLE ONLY public.verdicts ATTACH PARTITION public.verdicts_20251215 FOR VALUES FROM ('2025-12-15 00:00:00+00') TO ('2025-12-22 00:00:00+00');


--
-- Name: verdicts_20251222; Type: TABLE ATTACH; Schema: public; Owner: -
--

ALTER TABLE ONLY public.verdicts ATTACH PARTITION public.verdicts_20251222 FOR VALUES FROM ('2025-12-22 00:00:00+00') TO ('2025-12-29 00:00:00+00');


--
-- Name: verdicts_20251229; Type: TABLE ATTACH; Schema: public; Owner: -
--

ALTER TABLE ONLY public.verdicts ATTACH PARTITION public.verdicts_20251229 FOR VALUES FROM ('2025-12-29 00:00:00+00') TO ('2026-01-05 00:00:00+00');


--
-- Name: verdicts_20260105; Type: TABLE ATTACH; Schema: public; Owner: -
--

ALTER TABLE ONLY public.verdicts ATTACH PARTITION public.verdicts_20260105 FOR VALUES FROM ('2026-01-05 00:00:00+00') TO ('2026-01-12 00:00:00+00');


--
-- Name: verdicts_20260112; Type: TABLE ATTACH; Schema: public; Owner: -
--

ALTER TABLE ONLY public.verdicts ATTACH PARTITION public.verdicts_20260112 FOR VALUES FROM ('2026-01-12 00:00:00+00') TO ('2026-01-19 00:00:00+00');


--
-- Name: verdicts_20260119; Type: TABLE ATTACH; Schema: public; Owner: -
--

ALTER TABLE ONLY public.verdicts ATTACH PARTITION public.verdicts_20260119 FOR VALUES FROM ('2026-01-19 00:00:00+00') TO ('2026-01-26 00:00:00+00');


--
-- Name: verdicts_other; Type: TABLE ATTACH; Schema: public; Owner: -
--

ALTER TABLE ONLY public.verdicts ATTACH PARTITION public.verdicts_other DEFAULT;


--
-- Data for Name: ack_links; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.ack_links (sha256, delivery_id, expires_at) FROM stdin;
\.


--
-- Data for Name: alerting_outages; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.alerting_outages (since, until) FROM stdin;
\.


--
-- Data for Name: alerts; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.alerts (id, bed_id, night, kind, at, since, over_at, prolonged, late, facts, wants_ack, acknowledged_at, acknowledged_by, level, escalate_at, repeats, repeated_at, lost_at) FROM stdin;
1	room-1	2026-01-10	sustained_apnea	2026-01-10 22:06:00+00	2026-01-10 22:01:00+00	\N	f	f	{"minutes": 6, "apnea_minutes": 6}	t	\N	\N	1	\N	0	\N	\N
\.


--
-- Data for Name: arrivals; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.arrivals (id, bed_id, run, minute, queued_at, backlog, overdue, not_before) FROM stdin;
41	room-1	night	20	2026-01-10 22:20:17.093217+00	f	f	\N
42	room-1	night	21	2026-01-10 22:20:17.093217+00	f	f	\N
\.


--
-- Data for Name: attempts; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.attempts (id, delivery_id, channel, address, at, outcome, detail, provider_id, leased_until) FROM stdin;
1	1	webhook	http://127.0.0.1:40621/alerts	2026-01-10 22:20:14.045911+00	delivered		\N	\N
\.


--
-- Data for Name: audit_log; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.audit_log (id, at, actor, action, bed_id, details) FROM stdin;
1	2026-01-10 22:20:05.545008+00	operator	bed add	room-1	
2	2026-01-10 22:20:06.233837+00	operator	bed rules	room-1	sustained_apnea.apnea_min, sustained_apnea.burden_min, sustained_apnea.window_min
3	2026-01-10 22:20:06.984631+00	operator	contact add	room-1	contact 1
4	2026-12-24 19:07:23.993975+00	postgres (database)	user add	room-1	caregiver 1
5	2026-12-24 19:07:25.426244+00	postgres (database)	user password	\N	caregiver 1
6	2026-01-10 22:20:10.335099+00	operator	bed add	room-2	
7	2026-01-10 22:20:11.569905+00	operator	bed set	room-2	away_until
8	2026-01-10 22:20:12.644082+00	operator	rollout register	\N	sample-rhythm 1, sha256 9bee5208ab468e8e46c8dad33effa013d3715adce10bb9165f8d14044710a8e3
9	2026-01-10 22:20:12.650911+00	operator	rollout start	\N	rollout 1, sample-rhythm 1 in shadow
10	2026-01-10 22:20:13.695221+00	control	rollout ready	\N	rollout 1, sample-rhythm 1 in shadow
11	2026-01-10 22:20:15.244206+00	operator	rollout abort	\N	rollout 1, sample-rhythm 1 in shadow. The operator asked for it.
\.


--
-- Data for Name: bed_tokens; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.bed_tokens (sha256, bed_id, created_at, expires_at) FROM stdin;
\\x58dd5169cc7b1f8bf4fb778f01a79dd9b5e87ba3184e27b2da4990eb760262da	room-1	2026-01-10 22:20:05.545008+00	\N
\\x02e0ea7d6d0354c6418ab360e6f58b7d085a166b0dc8377e984a27ca3980abbf	room-2	2026-01-10 22:20:10.335099+00	\N
\.


--
-- Data for Name: beds; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.beds (id, name, time_zone, emergency_number, waveform_opt_in, simulated, rules, created_at, last_seen_at, away_until, token_sha256, online_since) FROM stdin;
room-2	room-2	UTC	\N	f	f	{}	2026-01-10 22:20:10.335099+00	2026-01-10 22:20:10.459801+00	2026-01-20	\\x02e0ea7d6d0354c6418ab360e6f58b7d085a166b0dc8377e984a27ca3980abbf	2026-01-10 22:20:10.459801+00
room-1	<b>=1+1</b> "Ana"/#+	Europe/Madrid	\N	f	f	{"sustained_apnea": {"apnea_min": 4, "burden_min": 3, "window_min": 6}}	2026-01-10 22:20:05.545008+00	2026-01-10 22:20:17.093217+00	\N	\\x58dd5169cc7b1f8bf4fb778f01a79dd9b5e87ba3184e27b2da4990eb760262da	2026-01-10 22:20:13.94633+00
\.


--
-- Data for Name: bundles; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.bundles (name, version, spec_json, graph, registered_at) FROM stdin;
sample-rhythm	1	\\x7b226e616d65223a202273616d706c652d72687974686d222c202276657273696f6e223a202231222c2022736861323536223a202239626565353230386162343638653865343663386461643333656666613031336433373135616463653130626239313635663864313430343437313061386533222c2022696e707574223a207b226b696e64223a202272687974686d227d2c2022636f6e746578745f6265666f72655f6d696e223a20312c2022636f6e746578745f61667465725f6d696e223a20312c20227468726573686f6c64223a20302e352c20227461736b223a202261706e6561222c2022616869223a207b22736c6f7065223a2038302c2022696e74657263657074223a202d332c2022726f6f745f737072656164223a20322c20226375727665223a207b226c65617374223a20302e322c20226d6f7374223a20302e382c2022736861726573223a205b302c20315d2c202261686973223a205b302c2037305d7d7d7d	\\x08083a8e190a190a05696e7075741207756e6b6e6f776e220549734e614e3a000a260a07756e6b6e6f776e0a047a65726f0a05696e70757412056b6e6f776e220557686572653a000a3b0a056b6e6f776e0a077765696768747312056c6f676974220645696e73756d2a180a086571756174696f6e22097261622c61622d3e72a001033a000a200a056c6f6769740a04666c617412066c6f676974732207526573686170653a000a200a066c6f67697473120b70726f626162696c69747922075369676d6f69643a00120673616d706c652a0e100122040000000042047a65726f2a16080110073a0affffffffffffffffff014204666c61742ad316080208e80210014207776569676874734ac016f5c43cbd087cbbbc4462343c12c54ebd4c5b2bbce86f02bcc587dd3c48d92f3c888f913c73e705bde65bd4bbe58e203d67ed983da6ed80bd9a069b3d51d1893d3803203d5ea4583c319580bc234d953dffbac83dc77cb83da8aa863d0d62923cb27677bd5d8669b93172063d9fed83bd8dd7a13c7a12b03caf8c0e3de28172bd468407bd8dc3b2bc4f936fbd7c1cb23d0220cbbcf7be863c98d253bccb25a23d7934873debb5013db0a3e1bd117d2a3bd9040c3d809c4d3d4018fdbcef92ba3d4e3687bd1f7b07bd8c7f3f3dfebd203b850bcd3d576f1a3c9bad01bd67a69abc7b775fbd9ed582bdb81b013da70bee3c1590843d138b1abdf0f6ac3d926d6bbc2b38a13de344b1bc82a016bdca9f4c3cd93d533d28e6033c26d5efbc455789bd03848fbd1ee6cd3c77b14a3d139706bca9075cbd8dcc323dc21c83bd4e0912bd715efe3c1a6ae6bdca419e3c763deebc3a0bb33b0b0f78bb7692253c9a2a0e3d6a501bbd3182913d3ab4143de4cb2c3d6c906e3d4e4c213d08de2c3d84b4773b051a92bd0542ddbbbb981dbd52b091bd7bb9533cbbe0e8bc69e752bd4c9b55bd24e35b3c7be9923c6e6b873de16136ba695e553d88978f3dce8d6b3d0635f2bd6aa27b3dbd1b8b3ca693ad3c040e983cffc69c3c02d5823cca0293bc3abac2bd2672b2bbb29a24bdac375d3dba8e6cbc1ac4883bd2ff2dbda626d1bc892a17ba381a98bd3d52763cedc9adbbded572bd3c94f5bd6a25d23ce5c773bc6917d9bc377541bcd401ba3d153023bbc1ea8d3bb94698bd01b0a83dcbe63b3d1d825a3dc9361c3b1cbb3b3d98f0973c8929fb3c5a5af9bb17ed96bd99b5523dce23c6bd5e8e44bc798b27bce89355bd9f22fb3c2f1c24bcf7f0b2bc5bedd43cef34c3bc473b8e3dbcf48f3c6b49c2bcbd17c7bdf7e985bd3c955e3dc4d125bba1ef67bcdb44a83de15783bdace2efbc6992c1bcec29f03c5be407bd8641fbbc075ea4bdea5e153deb18253db91fc3bcdfce053cf15d84bd3241c1bc281a8d3d9961de3bcb94ec3d923721bd3bafed3c8b2820bc4dc2e73c9e0abdb9e3dde5bc1bb031bd28fb1c3ebd717dbb8d81cebd5ad504bdcfdc0a3dafcdccbc484f8b3d8a4a4d3d7497f9bb6e6bc1bc83c84dbd685a0fbd90d996bd0da9763d44e3a23de8a080bd380272bd7a18b5bdb86545bd610b1fbe51f069bddccd843d64968dbcd3042f3d1f48c8bcd64ab43d0a33233cd8779cbc22af023e57e784bc461b7abd9967253c6282feba1e625a3d29c03cbd58ce243d94a42e3d0bbe08bdc0ba053c54232abdf335f03d313510bd4c94b9bc9c485abd72c58dbc59099ab9433e1d3d2a0efabc9f2f18bc6b0c91bdb57329bdec180d3e223f553d200920bd11f388bda3cc47bd39278eba9097e33aef7118bdc7be83bdcda6913da702b93c4e6c99bc02c434bc4be5d8bc565316be1680bd3b5c3f5bbd89594dbd312003bdb3f9153d87b96fbdd4de92bdad0a033da87e1a3dbe6344bdac5be63cc1e76ebc8dd1763c511f81bda8932a3d6c6d763dfc78023d30b2e43cf72341be0582553c28c2a6ba5bebf0bb732401bd826b353ba4cda83c631858bc0fc7bdbc84da7b3d126162bdcdf9523d43d8103cc8b824bd9d8d6dbc296a3cbdd3400a3d25808e3c5010e4bcfcbb61bd732a773c9412443d6d82babb705bab3c4e059abc29695d3b749e6ebc1be1703cc8999abd23ee033d565c3cbcc8e2923c1a648bbc4e38833c2ea95bbdf089733d6671aebd0bd654bdc20e413c88cb953d50d7633c2c164bbce2ed91bda0b11cbc174482ba3e1dad3d8fd2fe3c41949cbdcc8acf3dcacba1bc041d34bd9705973d280a23bbf47c96bcbf3a333c81082d3d6d6f4b3d1bd28cbdfea4cc3dd1ea413d1d529bbc5ba927bd297446bdab24ca3bb7b604bd6da51cbd1825263da853953ccc9da1bcb85f163d03058c3d212760bdbd1bf7bc880c413d313d133d32b6393c59106e3da3dd5ebdb67697bdf17531bdb8c6c83be00923bd8790c7bc16ae47bdb620febccac74dbda083963c2fcb223d68cac4bccaca29bcaefdedbcba99d93ccfe8913bde3da33d495a60bd247b943cdfdbb53ce4a293bcfd03ef3c024e93bd26f7d83de46c89bd64603c3d1e9b65bd6bb36b3d7b9a9dbcb1c7013cfccb2e3b2b6e613db2b483bc78eb17bef8a81bbd447f163c706ab4bcc9a81d3d60f04f3dfd1bf2bb298a98bd0fbd8d3d32cf5d3dee1875bc84e3d73d3ee68ebcd3e168bd0f62ffbb87bd5c3d8ffd3fbd32cec73dcb9b37bd3777433d0503df3c3768fcbb0c4b5d3d539499bdee038b3d09ae50bb752edebc4c6e193d3c11593d73a71d3dcbbfcc3d2c555d3d5b6e833dd620ddbc4f87ae3b0199e63c118d68ba7e19773c5388ae3cb2e62c3ddc79a6bb1b478fbc98a329bd75a036bd361e703de27a8abb8d2a213d9dd984bdea77c6bd98da56bd47d46a3d05be5a3dc600883cd24824bd9b4ed6bbe6ec73bc144d8dbc8f4f00be0db42fbdb9bc1bbc3f489b3d43ae033c72738f3d2943a1bca3004fbc80a647beb5c7bd3c2317e03ce39bb43d9d60c7bc1e439a3bfc7d10bdbfe570bd650b12bdb84f8dbcffcb8a3d41e7e73851e721bde073e83b053c323c097e0abd5e226a3def5dc1bd8eef2ebc9e34083d350e89bd33f8933c6a64843de1d2b93c8712adbd642215bd30607c3d7065743c1c3901ba3cb7b43cbbab133dfb1711bd50e56dbc5426ea3b1acedebca4a5dabbeee6843da23546bd4f4ac53de371c03dc974afbd310de7bbd15d8c3c8fd31bbdf6c517bdae7d42bc3862173d3d71d1bcaf0dbb3df58b6d3c310fa8bb7967943d2c43003d8642973c96a287bc8bc0b93dd542263d73a226bc5481a1bdcec2983cec3c6abd7eb6afbd50ae64bcc594663c7a53833d7162673ca312253d8f0f7bbdb9aa93ba0182cb3b8896303d6027be3be5ac243d1f85cebc4b9e923ce5eda93c3ef47fbd1ecd0f3c723883bc86fac2bd1d48443da23794bcca912ebd878c9abc696de23bf1689a3db7ee07bc847fc13c8fa78c3dd48ada3c89d75a3dae2dc3bc31e91d3dcbf93dbb180a5c3d6d874dbd47a71fbd09eb813dcaa120bcc00793bc76307e3b86350dbd0b64883d19d47fbd61bdf6bba31c8e3c4720abbbf94e24bd9bd831bdd73dae3cda0a53bdbb59043da3129cbd3252e3bc66efed3a693880bd2688053deffd72ba1a3054bdbe889bbdfc50a0bd603a273b37eb6cbd80c38bbd986b3dbc4f37e93d6f5c633ceb3e1c3d45422e3cd15a203d438889bd7456b0bc3f19563cdcd66abae6471dbc155f08bdddaa53bc438e1ebde6fef7bda5a274bdd3d3c23cdd719f3debb5b93d9f849e3b08f7363d31f4393d51c60dbd79deadbd536cca3a0b73b4bd0d0b83bcb315f93c456a91bdaaa6d33aa9f47d3d5513943c66f1d53c50b3393d9674b13d7217f83b41cd7b3d0a4552bbf4b5dfbc5ff3803c1524f8bcf4c0eabc39eef8bc2b0debbdb0d9ac3bb06a81bdeebfafbb107a943dd866d5bcc801debc11aa8b3d50c4df3c25fe473dfc8691bc1b35193dff860cbdf6710abdbe38f43cfa17f5bc1b1b1d3d93e8f43d7aa9acbd2c0d1abdec67653d32b2edbb8cca6d3d75dc4ebdf5b7873ce6abf6bbc0fbe53b08a0873c78db79bdbdfb5bbd58488f3d5f33703ce33cae3b8f6c10bb310a923c60bc6cbdce994cbde794853d6dd9f73b41242e3d7914f8bc08fa8c3d116d8d3c481ec53c71c2e03c3d3a23bdc10cbfbd9d1e5cbd2ef7a63da630853d58198ebc1c2277bc014c543d1cf609bc510b85bd7497813dcd73c33c2bd600be5d4880bca763eb3b631ec53cd648f93b2e3302bddda8bdbb1c80713c888c5bbc9e5498bca136803d81dd41bde7238fbc8000d0bdd094dd3ce9a0293d03a9e03c78f03b3d7483b43c584b8c3cf420c23ca4fa5abc9b5e733d6ec68ebcaebe95bd23092e3d1083bd3d92a344bd2f83a6bbe7600cbd0ce39bbc9609173b87527ebd327463bc751d96bdfdbee8bc35e872bd48e558bd6d1eb0bd4cb9793db782d03c2b59c4bde975f4bc4b4e09bd5f810dbd5a200a05696e70757412170a15080112110a061204726f77730a0208020a0308e80262200a0b70726f626162696c69747912110a0f0801120b0a091207616e737765727342040a001011	2026-01-10 22:20:12.644082+00
\.


--
-- Data for Name: changed_nights; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.changed_nights (id, bed_id, night, queued_at, since) FROM stdin;
\.


--
-- Data for Name: configured_models; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.configured_models (task, name, version) FROM stdin;
apnea	rhythm-net	2
pause	breath-logistic	1
\.


--
-- Data for Name: contacts; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.contacts (id, bed_id, name, level, route) FROM stdin;
1	room-1	Caregiver	1	[["webhook", "http://127.0.0.1:40621/alerts"], ["sms", "+12025550123"]]
\.


--
-- Data for Name: deliveries; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.deliveries (id, key, bed_id, alert_id, contact_id, contact, level, purpose, priority, route, channel, address, state, created_at, due_at) FROM stdin;
1	1d6879e5-5b8e-47d5-9ce6-54bdbcb6201a	room-1	1	1	Caregiver	1	alert	1	[["webhook", "http://127.0.0.1:40621/alerts"], ["sms", "+12025550123"]]	webhook	http://127.0.0.1:40621/alerts	delivered	2026-01-10 22:20:14.010865+00	\N
\.


--
-- Data for Name: epochs_20251201; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.epochs_20251201 (bed_id, starts_at, run, minute, received_at, state, heart_rate_bpm, breathing_rate_bpm, message, spo2) FROM stdin;
\.


--
-- Data for Name: epochs_20251208; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.epochs_20251208 (bed_id, starts_at, run, minute, received_at, state, heart_rate_bpm, breathing_rate_bpm, message, spo2) FROM stdin;
\.


--
-- Data for Name: epochs_20251215; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.epochs_20251215 (bed_id, starts_at, run, minute, received_at, state, heart_rate_bpm, breathing_rate_bpm, message, spo2) FROM stdin;
\.


--
-- Data for Name: epochs_20251222; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.epochs_20251222 (bed_id, starts_at, run, minute, received_at, state, heart_rate_bpm, breathing_rate_bpm, message, spo2) FROM stdin;
\.


--
-- Data for Name: epochs_20251229; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.epochs_20251229 (bed_id, starts_at, run, minute, received_at, state, heart_rate_bpm, breathing_rate_bpm, message, spo2) FROM stdin;
\.


--
-- Data for Name: epochs_20260105; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.epochs_20260105 (bed_id, starts_at, run, minute, received_at, state, heart_rate_bpm, breathing_rate_bpm, message, spo2) FROM stdin;
room-2	2026-01-10 22:19:00+00	night	19	2026-01-10 22:20:10.459801+00	ok	67.95728302001953	11.646090507507324	\\x0a056e6967687410131a0608d4a08bcb062003280130e0d4033801428801d43eca43aa44d5448b46a9468e478a46ce47b947b146b245d642aa42d8438246d346d446f244a8449345d946d1458444de439c448a46b547c547b545c743fc439744b344ef43fa4292439a44be45f4469546cd43f642ea439e46e446a246e145d844ac45fd459545cb448742e541b243c843de44e545c844db43d2459446ae46c145a643ca43a1454d21ea87425563563a41580162090a02727215d89b5f44620b0a0473646e6e1597966942620b0a0461726c661599ec1344620b0a0468666e75158a1ccd41620b0a046c66686615cf9e3940620b0a0464666132152401b43f620b0a046172686615d3f82a43620b0a046c666e7515deb89442620b0a0472657331150833633b620c0a056172766c66156c220945620b0a0474696e6e150070144362090a026c66158284f543620c0a05726d7373641593e89641620b0a0464666131150d18bf3f620a0a03766c661553554745620a0a0373643115e9b65541620b0a04736468721525869140620b0a0472657332154efd383b620b0a047364736415741e9741620a0a036564721594022d41620c0a05706e6e353015e49dbf3f62090a02686615ce4d2943620a0a037364321547ffa2427a78b103ae03ac03aa03a703a403a203a0039d039a0398039603930390038e038c0389038603840384038403840384038a03900396039c03a203a803ae03b403ba03c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003	\\xb103ae03ac03aa03a703a403a203a0039d039a0398039603930390038e038c0389038603840384038403840384038a03900396039c03a203a803ae03b403ba03c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003
room-2	2026-01-10 22:18:00+00	night	18	2026-01-10 22:20:10.459801+00	ok	66.23246765136719	10.924911499023438	\\x0a056e6967687410121a060898a08bcb062003280130e0d403428601fa08ed47d7468644d9439a43e4449044b246df44b0449e45bf45a3478b4687459445d546ac478248eb46f6449f45a746f148e64ac14afb488f48dc48c048cf48ed47df47e948b749b248fe46964596459246ae47eb47cb479d46d545ac478d48aa47d946ac449644f1458948c449c549b1488146a646eb46a947d946c245ec45fe45804796474d067784425570cc2e41580162090a02727215c5a85e44620b0a0473646e6e15b2b67e42620b0a0461726c661551171b44620b0a0468666e7515ba5b8841620b0a046c666866159cbd9b40620b0a0464666132156e76a03f620b0a046172686615713d1343620b0a046c666e751511e9a542620b0a0472657331152ca9bb3a620c0a056172766c6615a7f72b45620b0a0474696e6e1500007a4362090a026c6615c8564c44620c0a05726d7373641551d89741620b0a04646661311518a2c73f620a0a03766c6615e2b18745620a0a0373643115f50f5741620b0a04736468721556ca9f40620b0a04726573321532100d3b620b0a04736473641571129841620a0a0365647215589b2341620c0a05706e6e353015760bbf3f62090a0268661524f12743620a0a03736432159c17b2427a7898039603930390038e038c0389038603840384038403840384038a03900396039c03a203a803ae03b403ba03c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403	\\x98039603930390038e038c0389038603840384038403840384038a03900396039c03a203a803ae03b403ba03c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403
room-2	2026-01-10 22:17:00+00	night	17	2026-01-10 22:20:10.459801+00	ok	66.53089904785156	11.416271209716797	\\x0a056e6967687410111a0608dc9f8bcb062003280130e0d403428401822c8649d149954ba44cb44cf14a9e4cf04dfb4ed14db34ba24bcb4c834dbc4d864dec4c8d4fee4f894fdf4dac4cde4c954e964ef94ce54cf54dd64be2498444bb3ff13ccd3de03db03fc63e9d3b8c3ab939843bdd3b883db63e863e833ec240c840f44197428d419b419a43a7468947b347c944fa41c1429343fe44d347ae47c047e2474dd20f8542550ca93641580162090a02727215237a5d44620b0a0473646e6e158f488d42620b0a0461726c6615af134844620b0a0468666e75152e8b7841620b0a046c666866150100ae40620b0a0464666132159608be3f620b0a0461726866151fb51743620b0a046c666e75159aeea842620b0a04726573311530aea93a620c0a056172766c6615e1235e45620b0a0474696e6e150058984362090a026c661523c23144620c0a05726d7373641568b4a041620b0a046466613115c59eb13f620a0a03766c661580693d45620a0a037364311559986341620b0a047364687215e59cb040620b0a047265733215fe444c3b620b0a0473647364151defa041620a0a03656472159b8f1d41620c0a05706e6e3530154992e43f62090a02686615c6c30243620a0a0373643215e9c4c5427a788403840384038a03900396039c03a203a803ae03b403ba03c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a03	\\x8403840384038a03900396039c03a203a803ae03b403ba03c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a03
room-2	2026-01-10 22:16:00+00	night	16	2026-01-10 22:20:10.459801+00	ok	68.0599136352539	12.670900344848633	\\x0a056e6967687410101a0608a09f8bcb062003280130e0d4034288018929aa49984a81488b46b5438843e940943ea43ec13ff741b04291449342c6439645a845e043f83f933c8d3ddd3de33e943ffd3db83dfd3ee940d0428043cc40a640f641d843dd44a644cb42b7439f45a947a247da45d845f74590489348fb479c45b644d746b646b946ab46a946f248de4a994ce34a92498d499949ab4adf4a914c884e954faf4e4dad1e88425502bc4a41580162090a0272721596bf5b44620b0a0473646e6e15bee38542620b0a0461726c6615d3745444620b0a0468666e7515f5752f41620b0a046c66686615cde60141620b0a0464666132154ff5a53f620b0a0461726866153d131743620b0a046c666e75154111b242620b0a0472657331150ba2883b620c0a056172766c6615b3fa3c45620b0a0474696e6e1500e8804362090a026c6615fbbb6744620c0a05726d73736415477e9c41620b0a046466613115fe46bb3f620a0a03766c6615dab55745620a0a0373643115d0975d41620b0a047364687215b18eab40620b0a047265733215c5ddea3a620b0a0473647364159fb09c41620a0a036564721538c31341620c0a05706e6e353015768ce23f62090a026866159157e442620a0a0373643215c24fbb427a78b403ba03c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a0398039603930390038e038c038903860384038403	\\xb403ba03c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a0398039603930390038e038c038903860384038403
room-2	2026-01-10 22:15:00+00	night	15	2026-01-10 22:20:10.459801+00	ok	66.79564666748047	13.249553680419922	\\x0a056e69676874100f1a0608e49e8bcb062003280130e0d4034286018b19b44cdb4c904bf14a8e4cca4c9d4bd24a8b4cb14ee94ef94dea4c914ebb4eab4eae4ad248f345e543ce3fb33be339a53ae53c9d3dac3caa3aa73bd13cc53eab40dc409e41f142ef449445d845b5439d44d744aa45c245e543e944da46fd46d74892468f468946c0489049f648e047c847d5469048b4468d468748af4ab74ad449f54793474d5f978542552cfe5341580162090a027272155e1d5a44620b0a0473646e6e1561888942620b0a0461726c661538494544620b0a0468666e751547093941620b0a046c66686615dbb3f440620b0a04646661321509f7ac3f620b0a0461726866159e4eee42620b0a046c666e7515d7deb042620b0a047265733115fa57803b620c0a056172766c66158e355245620b0a0474696e6e1500803b4362090a026c6615e06c5544620c0a05726d73736415379d9841620b0a046466613115ecdbcb3f620a0a03766c661599836545620a0a037364311557225841620b0a0473646872150b1db540620b0a0472657332155bfa163b620b0a04736473641576d49841620a0a036564721576c61641620c0a05706e6e353015b88fe03f62090a026866155b47df42620a0a03736432157b9dc0427a78c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a0398039603930390038e038c0389038603840384038403840384038a03900396039c03a203a803ae03	\\xc003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a0398039603930390038e038c0389038603840384038403840384038a03900396039c03a203a803ae03
room-2	2026-01-10 22:14:00+00	night	14	2026-01-10 22:20:10.459801+00	ok	69.50499725341797	\N	\\x0a056e69676874100e1a0608a89e8bcb062003280130e0d403428a01e432dc47a649d948dd45bd45c845b1449d44a143f944f746a4478148ce478049ee499b47cd439b41db3eb83e923def3b8c3cef3e8b3ff93fcb3dc23cc93c9d3dc43f983f963fef3fd540f640b040d23eec3eff3fa142e2429f4282418f42e542f441c94182439a44c445c745bc449345ad45b245ea45de45b3479648de4887478148e248f648ce4a9a4a4d8f028b42580162090a02727215492f5844620b0a0473646e6e15f8ac8142620b0a0461726c6615a13e5244620b0a0468666e7515f28b2f41620b0a046c6668661586d40141620b0a046466613215908baf3f620b0a04617268661570d60043620b0a046c666e7515820eb242620b0a047265733115697f2f3b620c0a056172766c6615054c3245620b0a0474696e6e1500606a4362090a026c661526666a44620c0a05726d737364159ef09641620b0a04646661311519f2c23f620a0a03766c6615efb95745620a0a0373643115deb25541620b0a0473646872159877ab40620b0a04726573321575b2703a620b0a047364736415991b9741620a0a03656472159d621041620c0a05706e6e353015d39b5e3f62090a026866154318e742620a0a0373643215e66eb5427a78c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a0398039603930390038e038c0389038603840384038403840384038a03900396039c03a203a803ae03b403ba03c003c003c003c003c003c003c003c003	\\xc003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a0398039603930390038e038c0389038603840384038403840384038a03900396039c03a203a803ae03b403ba03c003c003c003c003c003c003c003c003
room-2	2026-01-10 22:13:00+00	night	13	2026-01-10 22:20:10.459801+00	ok	68.0141830444336	\N	\\x0a056e69676874100d1a0608ec9d8bcb062003280130e0d403428801ad31df4dfa4ccd4dab4d9d4cf54ba14ad84a824eb351cc50ba4e934ed44da24acf45c043c5418640953df439d23ac33be73d843fed3cd53bf53b803dec3ed53ed73ead3ee440e142cd449b43fe42cb43dd43d344f1449545c2479348b047d343da40a240fd409842df429744f545cc4685479f459c43fa42e444f945f046ae47a3488248be48ea464d43078842580162090a02727215ce385a44620b0a0473646e6e15a5ff9042620b0a0461726c661568805244620b0a0468666e7515fbb63041620b0a046c66686615c0dd0041620b0a046466613215c5cea33f620b0a046172686615ecb70c43620b0a046c666e751521e9b142620b0a0472657331158222b63a620c0a056172766c661505c26c45620b0a0474696e6e1500a08c4362090a026c66151d9a6b44620c0a05726d7373641584b09d41620b0a0464666131152513cd3f620a0a03766c661510806345620a0a03736431157b4f5f41620b0a0473646872150cf6bc40620b0a047265733215da3bce3a620b0a04736473641584e79d41620a0a0365647215aa7e1341620c0a05706e6e353015b88f603f62090a02686615b204ea42620a0a03736432157526cb427a78c003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a0398039603930390038e038c0389038603840384038403840384038a03900396039c03a203a803ae03b403ba03c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003	\\xc003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a0398039603930390038e038c0389038603840384038403840384038a03900396039c03a203a803ae03b403ba03c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003
room-2	2026-01-10 22:12:00+00	night	12	2026-01-10 22:20:10.459801+00	ok	69.23624420166016	12.323697090148926	\\x0a056e69676874100c1a0608b09d8bcb062003280130e0d403428a01a739bb43d644f343ac44aa43db43b044d245d446b546ce47b4488248f746d244f443b4458947814be94bbf4aeb48ed49a14ac5499147a346a645de42f140c43da439c038b139ab3bd43c813c8d3ad638b939d039aa3caa3caf3ea13e8d3f9742a043ab43ed41bc408241af42c443f9438645be4585479448f7479c47aa47b548ef49d14bbe4bc949934b4df5788a4255dd2d4541580162090a02727215a89f5944620b0a0473646e6e1501539642620b0a0461726c66159d726144620b0a0468666e751561033841620b0a046c66686615ad3df640620b0a04646661321584599e3f620b0a04617268661550801443620b0a046c666e751594ffb042620b0a0472657331150a2ea839620c0a056172766c661518867945620b0a0474696e6e150088904362090a026c6615b5996144620c0a05726d73736415055d9e41620b0a046466613115bff9d23f620a0a03766c66155bb76d45620a0a0373643115d03a6041620b0a0473646872152460c640620b0a0472657332159dff613b620b0a047364736415eb8d9e41620a0a036564721519ad1641620c0a05706e6e3530151ee85f3f62090a026866159e8aea42620a0a03736432151abcd2427a78b103ae03ac03aa03a703a403a203a0039d039a0398039603930390038e038c0389038603840384038403840384038a03900396039c03a203a803ae03b403ba03c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003	\\xb103ae03ac03aa03a703a403a203a0039d039a0398039603930390038e038c0389038603840384038403840384038a03900396039c03a203a803ae03b403ba03c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003
room-2	2026-01-10 22:11:00+00	night	11	2026-01-10 22:20:10.459801+00	ok	70.55879974365234	\N	\\x0a056e69676874100b1a0608f49c8bcb062003280130e0d403428e01ca1bff41f143d544be45b645ab46ad478649a447a5469a45c145c647c047b647d548ff48e7479746fb43a244ab448645a345b443ea448245a346ea46cf45b5469a46b0478245d143aa43d8448146a947c245e842eb3fd63ec43c863afd36e935c436bc38e539b53ba83bbf3ad33afa3aa73cca3d8f3ebf3cf43dad40ea418044b243ec41b2428e4392448d43cc424d1b1e8d42580162090a027272150ce45b44620b0a0473646e6e15e39e9c42620b0a0461726c66155fbe5744620b0a0468666e751536bf4741620b0a046c666866150853e040620b0a046466613215492eae3f620b0a046172686615a1441f43620b0a046c666e75151908af42620b0a0472657331154c70913a620c0a056172766c6615032c8c45620b0a0474696e6e150010a44362090a026c66150b677544620c0a05726d7373641566a6a641620b0a0464666131154337cc3f620a0a03766c661535338c45620a0a037364311575056c41620b0a047364687215f493c940620b0a047265733215df26fa3a620b0a0473647364156ce4a641620a0a036564721551161a41620c0a05706e6e35301562cabc3f62090a02686615fa060c43620a0a03736432157b85db427a7898039603930390038e038c0389038603840384038403840384038a03900396039c03a203a803ae03b403ba03c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403	\\x98039603930390038e038c0389038603840384038403840384038a03900396039c03a203a803ae03b403ba03c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403
room-2	2026-01-10 22:10:00+00	night	10	2026-01-10 22:20:10.459801+00	ok	69.76280975341797	\N	\\x0a056e69676874100a1a0608b89c8bcb062003280130e0d403428c01e80bfa3c8e3fc840a940d03fcb3fef3f874286449543ec41b941cf41b2428d449044be43eb43fa42a8448944aa43f042e744dc44f444bb459345d147e849834be6498c48a748a548a249964ad04bdd4e8050c44dfc49d646ef449b42d340aa3ed73b803dc23ee53fee40ff3d823cb83bb63be63db53ee63fb140f23fa041fd42f8428443a6419240c141b7424d8f868b42580162090a027272155a565e44620b0a0473646e6e15f4719c42620b0a0461726c6615a5408044620b0a0468666e75157ecf5a41620b0a046c666866150efec940620b0a0464666132158d15a23f620b0a04617268661594852d43620b0a046c666e751510a6ac42620b0a047265733115a8b9013b620c0a056172766c661539988645620b0a0474696e6e1500c8af4362090a026c66159c017444620c0a05726d7373641582f0a841620b0a046466613115cdc7cc3f620a0a03766c661561e39845620a0a0373643115d1436f41620b0a047364687215a07cc440620b0a0472657332153be4063b620b0a047364736415932fa941620a0a0365647215b3341a41620c0a05706e6e353015760bbf3f62090a02686615a89f1a43620a0a03736432154c37db427a788403840384038a03900396039c03a203a803ae03b403ba03c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a03	\\x8403840384038a03900396039c03a203a803ae03b403ba03c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a03
room-2	2026-01-10 22:09:00+00	night	9	2026-01-10 22:20:10.459801+00	ok	66.03716278076172	\N	\\x0a056e6967687410091a0608fc9b8bcb062003280130e0d403428401a61aa43fe23dce3fd141f443d645ea43ae429644f1459a47d647c745c94490448945b245dd44b946f248fc49f64acc49e649ee49a74bad4ce54cce4bc64df64da34def4abb48d249c14aa04dd54d954dfa4daa4e924e834ced4bdb4cd64fff4fa44e804cb14ba94b824cc549b4468e43a941d43ef33cd63ad6379439fa3ab93bb93dd73c4d07138442580162090a0272721554d16244620b0a0473646e6e15e76d9b42620b0a0461726c6615eedd8f44620b0a0468666e7515cd696041620b0a046c666866158626c440620b0a04646661321583b3b73f620b0a046172686615a6c32a43620b0a046c666e7515c6f2ab42620b0a0472657331156a82a43a620c0a056172766c6615aa857645620b0a0474696e6e150070944362090a026c66157b5a6f44620c0a05726d73736415bc20aa41620b0a04646661311580f2c93f620a0a03766c661595928345620a0a03736431154ee27041620b0a047364687215c1f7c140620b0a047265733215cf52973b620b0a047364736415a954aa41620a0a0365647215e8281741620c0a05706e6e3530157725ea3f62090a0268661549311c43620a0a0373643215f6bcd9427a78b403ba03c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a0398039603930390038e038c038903860384038403	\\xb403ba03c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a0398039603930390038e038c038903860384038403
room-2	2026-01-10 22:08:00+00	night	8	2026-01-10 22:20:10.459801+00	ok	68.80134582519531	12.775165557861328	\\x0a056e6967687410081a0608c09b8bcb062003280130e0d403428a01c810983ff73e803ff33dfa3caf3acc38b93ae63be83ee340a240fd3fb9429d45e546b9478e459e44db459446d74783478f4ace4bb24ab2498147e547c94acd4da74d8d4d844cff4aac4aa049b948a34aa84c8a4dae4cc64a984c8e4ca04dce4be849964a824b974aef46f4419d408e3f9b3dd83b9539f0369038993a9f3bc23cf73b813b913cf43d903f4d4a9a89425514674c41580162090a02727215c5956244620b0a0473646e6e1533028b42620b0a0461726c6615c3fc7144620b0a0468666e7515a81f6841620b0a046c666866157492bc40620b0a0464666132150270853f620b0a046172686615001d2f43620b0a046c666e75150bfcaa42620b0a047265733115c361dc3a620c0a056172766c6615e6114545620b0a0474696e6e1500803b4362090a026c66157b294144620c0a05726d737364157790a541620b0a04646661311596f5c83f620a0a03766c6615714c4745620a0a0373643115db7b6a41620b0a0473646872159ca3ac40620b0a0472657332151ef59b3b620b0a0473647364151bcea541620a0a036564721541db1641620c0a05706e6e353015932b084062090a02686615971d0343620a0a0373643215f963c2427a78c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a0398039603930390038e038c0389038603840384038403840384038a03900396039c03a203a803ae03	\\xc003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a0398039603930390038e038c0389038603840384038403840384038a03900396039c03a203a803ae03
room-2	2026-01-10 22:07:00+00	night	7	2026-01-10 22:20:10.459801+00	ok	65.59162139892578	12.190300941467285	\\x0a056e6967687410071a0608849b8bcb062003280130e0d403428201c740b946d040e03ccc3cd63d933f8040de3fc23cb63ccf3dd03f8140b241c640d5409443e544e245dc44f043b246fb489b499748a648ad48ba479746c743f342e345b347b74b834be049fd49ca4aad4a834aec48c34adb4bb74dfd4c8a4ba74bf14cbd4e984ebb4d8e4dee4dab4fca4fb04f8651ef52cc529a4d884bbb49cc47fa454de92e834255790b4341580162090a02727215bae36544620b0a0473646e6e154d3e5f42620b0a0461726c66150dc71a44620b0a0468666e7515514e9041620b0a046c66686615a1669140620b0a046466613215fcb2a83f620b0a04617268661551991c43620b0a046c666e75156ceca342620b0a0472657331151171293b620c0a056172766c66155deff544620b0a0474696e6e1500b0334362090a026c6615ea4b0f44620c0a05726d7373641582ac9e41620b0a0464666131158069b63f620a0a03766c6615ee16f744620a0a037364311579bd6041620b0a047364687215ad398440620b0a047265733215db75333b620b0a0473647364154fea9e41620a0a036564721567092741620c0a05706e6e353015e787c53f62090a02686615844bfc42620a0a03736432154c569b427a78c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a0398039603930390038e038c0389038603840384038403840384038a03900396039c03a203a803ae03b403ba03c003c003c003c003c003c003c003c003	\\xc003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a0398039603930390038e038c0389038603840384038403840384038a03900396039c03a203a803ae03b403ba03c003c003c003c003c003c003c003c003
room-2	2026-01-10 22:06:00+00	night	6	2026-01-10 22:20:10.459801+00	ok	66.8724365234375	12.87488079071045	\\x0a056e6967687410061a0608c89a8bcb062003280130e0d403428601d234d23dfb3da13d893de63cf53acd3a983dc23ece41b9418641e2419d44a345d545b7429442d141bf42ef42de43f842e345db47de488548ec44bc43a144fd45a046ce46a445bd46e846be46d345a143ae44ba46ac46a7479347a646c547874b994be749e949a0499149b24aec498749bb4ba54ea750fe4f854fee4fb950dc4fc94efd4ced4b4db0be85425583ff4d41580162090a0272721537056744620b0a0473646e6e15f1b53742620b0a0461726c66158e9fe143620b0a0468666e75155e8cd141620b0a046c66686615c7553440620b0a04646661321562c5aa3f620b0a04617268661533d31d43620b0a046c666e7515e99c9342620b0a04726573311517bfc93b620c0a056172766c66153f229244620b0a0474696e6e150070144362090a026c66153112b743620c0a05726d737364159fb59641620b0a0464666131153a409b3f620a0a03766c661583809444620a0a0373643115f8755541620b0a04736468721563095840620b0a047265733215b108233c620b0a04736473641589f09641620a0a036564721519252d41620c0a05706e6e3530155ac56d3f62090a0268661526f10143620a0a037364321534447e427a78c003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a0398039603930390038e038c0389038603840384038403840384038a03900396039c03a203a803ae03b403ba03c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003	\\xc003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a0398039603930390038e038c0389038603840384038403840384038a03900396039c03a203a803ae03b403ba03c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003
room-2	2026-01-10 22:05:00+00	night	5	2026-01-10 22:20:10.459801+00	ok	63.11400604248047	\N	\\x0a056e6967687410051a06088c9a8bcb062003280130e0d403427ebd46e54a8548e4478247c0468446b3459446b847e847d945f843e344d646fc48b34af848ba48964893489047b5469c46d448ab4acf4a8a49a2468946b445d348f749f04b964cd44cc64ce94cbd4bc14aac4c9c4dda4d944dba4ddc4ed84f8e4f9a4d8a4dcb4def4ee84ebf4ee44eb64fb74feb4f804ddd4db94cff49e2444dbe747c42580162090a02727215d3d26844620b0a0473646e6e1521eb0042620b0a0461726c66152a608443620b0a0468666e75157c3b1e42620b0a046c666866152493c33f620b0a046466613215f7a87f3f620b0a04617268661506fc1843620b0a046c666e751584c47142620b0a047265733115e15e6c3a620c0a056172766c66156ceacb43620b0a0474696e6e150060ea4262090a026c6615210e6b43620c0a05726d7373641502e29441620b0a046466613115138a853f620a0a03766c6615ac2eda42620a0a0373643115bdde5241620b0a047364687215554b0d40620b0a0472657332155af00c3c620b0a047364736415901b9541620a0a0365647215f29e3041620c0a05706e6e3530150000a03f62090a02686615d5d61943620a0a0373643215bf872e427a78b103ae03ac03aa03a703a403a203a0039d039a0398039603930390038e038c0389038603840384038403840384038a03900396039c03a203a803ae03b403ba03c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003	\\xb103ae03ac03aa03a703a403a203a0039d039a0398039603930390038e038c0389038603840384038403840384038a03900396039c03a203a803ae03b403ba03c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003
room-2	2026-01-10 22:04:00+00	night	4	2026-01-10 22:20:10.459801+00	ok	66.5263900756836	12.185578346252441	\\x0a056e6967687410041a0608d0998bcb062003280130e0d403428601f120af458545c645c3449945b047a949a8498547a0459f45c346dd49a349c548834791479c479747da45e442ba43a844a546cd47d8468247c548c0489849eb478d46dc458d47c446ac458b45ad44a646da478a478f44cb43ee43ad45f645f7459545c746c0489849e6479546db4587479747c348ff46d846c346a846f144b943c7438d46a14a4d830d85425521f84241580162090a027272159d1c6744620b0a0473646e6e150e29d841620b0a0461726c6615c7ca6b43620b0a0468666e75157b081c42620b0a046c66686615ac22c83f620b0a046466613215f2505c3f620b0a046172686615fe002043620b0a046c666e751585f77342620b0a047265733115c2f5863a620c0a056172766c661521467343620b0a0474696e6e1500c0da4262090a026c6615e4467043620c0a05726d7373641542399641620b0a0464666131151be0813f620a0a03766c6615ca520743620a0a0373643115c5c65441620b0a047364687215826af33f620b0a047265733215ee2d7d3a620b0a047364736415a6749641620a0a036564721519b13641620c0a05706e6e3530155ac56d3f62090a0268661554ac1943620a0a0373643215254b0f427a7898039603930390038e038c0389038603840384038403840384038a03900396039c03a203a803ae03b403ba03c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403	\\x98039603930390038e038c0389038603840384038403840384038a03900396039c03a203a803ae03b403ba03c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403
room-2	2026-01-10 22:03:00+00	night	3	2026-01-10 22:20:10.459801+00	ok	64.05400085449219	12.710916519165039	\\x0a056e6967687410031a060894998bcb062003280130e0d4034280019328c34996489f48f1498f4ba94c8b4aba4acd4a974b9e4bbe48dd479649b04c824cf54aa349db49ae49a14aaf48ab49804ae54ac44aba489347ab49814ccb4ccb4aec46b447f247cf48dd49c148b949f148d649cb48c445be478049e849e149db47cf478049d848f147f1469d489a49e749de46b746a847f448e349c249a4464da61b804255ea5f4b41580162090a02727215c1966844620b0a0473646e6e15acb6c841620b0a0461726c6615c8c36543620b0a0468666e75150b300b42620b0a046c6668661544d9ef3f620b0a046466613215adb36c3f620b0a0461726866155ead2143620b0a046c666e7515fb678242620b0a04726573311517bdbc3a620c0a056172766c66152a992f43620b0a0474696e6e150020cb4262090a026c661586978f43620c0a05726d737364153b659841620b0a0464666131158d2e853f620a0a03766c6615373ecd42620a0a037364311535f05741620b0a047364687215f61bdf3f620b0a0472657332157589a33a620b0a04736473641503b19841620a0a036564721530ad3441620c0a05706e6e3530150000483f62090a02686615e5421943620a0a0373643215054203427a788403840384038a03900396039c03a203a803ae03b403ba03c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a03	\\x8403840384038a03900396039c03a203a803ae03b403ba03c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a03
room-2	2026-01-10 22:02:00+00	night	2	2026-01-10 22:20:10.459801+00	ok	63.990360260009766	12.748007774353027	\\x0a056e6967687410021a0608d8988bcb062003280130e0d4034280019626c248f649ea4b974cb54a9148a0479348e048ce48d345d045bd47fd49964a88499249e94aa84ccb4a9a48df48f749ed4ae64acf47cf478848b449fd47a948d3499f4ce24dc34cc648a8489f49ca48cd489247c847ad49a24a9e499a47b347a649b14bfd4bcf49e149ca49fd48f648cf46f647e749d84adb498048b948c64a4d21f67f4255d7f74b41580162090a02727215300a6844620b0a0473646e6e1595a0d141620b0a0461726c6615aee08b43620b0a0468666e7515d2e4e941620b0a046c6668661519e71a40620b0a04646661321565c7623f620b0a046172686615aebf1d43620b0a046c666e7515cb868d42620b0a0472657331153047ce3a620c0a056172766c66157e963b43620b0a0474696e6e150080bb4262090a026c6615489ea843620c0a05726d7373641515ca9841620b0a0464666131158e31923f620a0a03766c6615298d2d43620a0a0373643115d0a25841620b0a0473646872152486e93f620b0a047265733215e7b9e33a620b0a0473647364154d2f9941620a0a0365647215a2d93041620c0a05706e6e3530155555853f62090a0268661561550b43620a0a0373643215fefa09427a78b403ba03c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a0398039603930390038e038c038903860384038403	\\xb403ba03c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a0398039603930390038e038c038903860384038403
room-2	2026-01-10 22:01:00+00	night	1	2026-01-10 22:20:10.459801+00	ok	64.43875885009766	13.29477310180664	\\x0a056e6967687410011a06089c988bcb062003280130e0d4034280019146d849af4aaf4bdd4c9f4bd049c54a8e4be54a9a4a8f47ce47a447c447b7468e46ec46b748ce48d246ef45f045e447b047fc45d944cd47a748b849c3488f49d249894aec4ac148df458846a6479348d9489349c04cc44ef34cf648b048f648ee489948fd45f947fd48ea499849b148a04aa54c9a4cbc489347c446b84786484da5e080425564b7544158017a78c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a0398039603930390038e038c0389038603840384038403840384038a03900396039c03a203a803ae03	\\xc003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a0398039603930390038e038c0389038603840384038403840384038a03900396039c03a203a803ae03
room-2	2026-01-10 22:00:00+00	night	0	2026-01-10 22:20:10.459801+00	ok	65.53286743164062	13.121272087097168	\\x0a056e696768741a0608e0978bcb062003280130e0d4034284019d21bb48d145d545aa46a048a34a8c4aa04baa4ced4afe498547d049e74abe4aeb479a488448ee49d04a96499447db46f546cb45b043a343bb46ad48f049f5478046a046e546fc479246e244d944ea45b745e4459045b2449f45ef45be478b459045e646a2488f49a348d747a649df49f549a646a8479b48ee48c048f245e245c746c3484dd410834255bbf0514158017a78c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a0398039603930390038e038c0389038603840384038403840384038a03900396039c03a203a803ae03b403ba03c003c003c003c003c003c003c003c003	\\xc003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a0398039603930390038e038c0389038603840384038403840384038a03900396039c03a203a803ae03b403ba03c003c003c003c003c003c003c003c003
room-1	2026-01-10 22:19:00+00	night	19	2026-01-10 22:20:13.94633+00	ok	63.61356735229492	12.827320098876953	\\x0a056e6967687410131a0608d4a08bcb062001280130e0d403427ea33cc84bcb4a9b4cac4ced4cc04b954dd14df14caf4b9e4caf4dee4ed84ea94d8e4e9f50a64f954ecb4cc04cb64be348c545d241d441dc419f42f740aa3fc13fd440f2408d42d440c340e1409243c045df45a445fb45dc47a34adf4a92498649d54ada4bdf4c804dcc4cc24da94eb74ea44ee74e9051d850af509b4fe5504d4b747e4255b43c4d41580162090a02727215414d6144620b0a0473646e6e15da5b9342620b0a0461726c6615f84f4d44620b0a0468666e75159ac86a41620b0a046c66686615ba12ba40620b0a04646661321500969a3f620b0a0461726866159c590743620b0a046c666e7515eda6aa42620b0a047265733115d8b4b03a620c0a056172766c661562f57045620b0a0474696e6e1500a08c4362090a026c661588103544620c0a05726d737364156aa29641620b0a046466613115d77fdc3f620a0a03766c661521718745620a0a0373643115cb4c5541620b0a04736468721535c4b640620b0a047265733215a0010f3b620b0a0473647364156bd39641620a0a036564721540cd1641620c0a05706e6e353015cbae9a3f62090a02686615f41bf942620a0a037364321525afce42	\N
room-1	2026-01-10 22:18:00+00	night	18	2026-01-10 22:20:13.94633+00	ok	66.30745697021484	13.41826057434082	\\x0a056e6967687410121a060898a08bcb062001280130e0d4034286018005fa45e147df48f849864ab14bb34bf44b954acc4a824cfa4cdc4cc14dd24ec74fa34e984cf44cd54dbb4ebe4c9e4d824ea34ef64b9948c9458a44a341f43d9a39f439d63af53b853cad3b8539cd39b53b9c3dcf3ef53e953dd73eb840f641b2428c42dd43f845e948bc49c548934883498b4ae549ca49aa49e34ba34bb24bbc4beb4ca44c4d6b9d84425532b15641580162090a027272153fdd5c44620b0a0473646e6e15f7668d42620b0a0461726c6615829a6c44620b0a0468666e75158a094341620b0a046c666866159283e640620b0a046466613215ac6db83f620b0a0461726866152be50a43620b0a046c666e7515cf9eaf42620b0a047265733115c114033b620c0a056172766c6615f0b25545620b0a0474696e6e150070944362090a026c66153f335544620c0a05726d737364156e919b41620b0a046466613115e25fce3f620a0a03766c6615bde32d45620a0a03736431158e545c41620b0a047364687215db03b640620b0a0472657332152585e33a620b0a0473647364150bcc9b41620a0a0365647215f3090d41620c0a05706e6e3530155c8b044062090a02686615a1c5ec42620a0a03736432153811c642	\N
room-1	2026-01-10 22:17:00+00	night	17	2026-01-10 22:20:13.94633+00	ok	67.17045593261719	12.843841552734375	\\x0a056e6967687410111a0608dc9f8bcb062001280130e0d403428601d811eb3d8d3e823ec33ff840de42c043db439744d246b6479e47a246da44a245c947df47e846bb45f545a347e748fb4ae14ac94ac949fd488048e1469b468b47be49e44a884b9d4af049944a9a4b8b4be64a824ac94ae04bb84c914ac447fc46d946ce44ce41d93efa3edd3f8f40aa408a3e873fdc3ff341aa43ff42c543e844b746f346dc454d465786425560804d41580162090a027272156e595a44620b0a0473646e6e1519bf8242620b0a0461726c66153de15b44620b0a0468666e75150b162441620b0a046c6668661502040c41620b0a046466613215a30b973f620b0a0461726866158749f442620b0a046c666e75153f7db342620b0a04726573311533368c3a620c0a056172766c66153b0f3245620b0a0474696e6e1500d0844362090a026c6615370c8844620c0a05726d7373641585f49541620b0a046466613115d233d73f620a0a03766c6615e4ad2845620a0a037364311538615441620b0a047364687215e2d8ab40620b0a047265733215ca615e3a620b0a047364736415d82c9641620a0a0365647215b90d1741620c0a05706e6e353015d860034062090a02686615c3bef842620a0a0373643215dcfcb642	\N
room-1	2026-01-10 22:16:00+00	night	16	2026-01-10 22:20:13.94633+00	ok	68.02860260009766	11.759103775024414	\\x0a056e6967687410101a0608a09f8bcb062001280130e0d403428801aa19964baa4c884dee4bca4b8a48e148fa46dd45e841dd3dc03cf63cf73ec23f9f40d93e9f3ed63eec3fab41e341e242dc41b043d144a2449844b7428343e944c748f8498f4be949f54780488148e8488049ad49e249e44bac4cdf4c854de74bb74da54dd24c944bc44ac84ae6499d47f442863fa33cab3c863d853f9b3ee03cea39ea3af43bf03c4da50e8842554a253c41580162090a02727215877f5744620b0a0473646e6e15cf678842620b0a0461726c6615c4456544620b0a0468666e7515815f1241620b0a046c6668661544e51e41620b0a04646661321545d8983f620b0a046172686615c2db0343620b0a046c666e751510b4b542620b0a047265733115cce4f03a620c0a056172766c66150a274045620b0a0474696e6e150010244362090a026c66152f908144620c0a05726d7373641596d89441620b0a0464666131152b1ecb3f620a0a03766c6615bb600f45620a0a0373643115cac75241620b0a047364687215f6ceb940620b0a0472657332153322283b620b0a047364736415550b9541620a0a03656472150b441d41620c0a05706e6e353015d27a014062090a02686615f6bdd042620a0a03736432154719bf42	\N
room-1	2026-01-10 22:15:00+00	night	15	2026-01-10 22:20:13.94633+00	ok	67.76810455322266	12.771685600280762	\\x0a056e69676874100f1a0608e49e8bcb062001280130e0d403428801e80387468e468e45f144ba45bc449f43cd40b63bef3bf53baa3db93e9a3d9e3cd33cb73d9b3f8b40ba409e40d9438845e1469246ad44de43e344de45e2469e45d044c1449644bc439f42a640b13fe4408c43d644e3459147ed49b64bca4cf04bd94aeb4aed4ad049f747eb458c47ad48ed4afd4cd74bd74a924bd64aae499a49f648c84ac34b874d4d4589874255d3584c41580162090a027272155bbe5544620b0a0473646e6e1574e27a42620b0a0461726c6615347f5344620b0a0468666e751502803541620b0a046c66686615f717fa40620b0a046466613215a093a43f620b0a046172686615a6c0eb42620b0a046c666e75150050b142620b0a04726573311519b6963a620c0a056172766c661593081845620b0a0474696e6e150000fa4262090a026c66152ab24c44620c0a05726d737364157fd58c41620b0a0464666131155648cd3f620a0a03766c66155f942745620a0a0373643115ce6a4741620b0a04736468721520c2ae40620b0a0472657332159bdf463a620b0a0473647364155f028d41620a0a036564721572d22641620c0a05706e6e3530158f61b73f62090a02686615bb87d142620a0a037364321565a4af42	\N
room-1	2026-01-10 22:14:00+00	night	14	2026-01-10 22:20:13.94633+00	ok	70.31782531738281	12.544304847717285	\\x0a056e69676874100e1a0608a89e8bcb062001280130e0d403428c01fb16f349ea499a4af347dc43d43ee23a853af238823aaa3afe3898389b39c03acb3bdb3db23cc03c813ddf3efc40b441df42c441fa449047f647d148cb44b242ef42d042e842a642f94099439945df45d545ff43ab42864385449e45d446ed45b647e647dd489148f5478647a3469a458f44fe43fa428944b244ba4389438e419643e743cd45e0458345e8444dbaa28c425579b54841580162090a02727215ddcf5344620b0a0473646e6e158f2d8042620b0a0461726c66156f7d4a44620b0a0468666e7515a64c4641620b0a046c666866150732e240620b0a0464666132151e1aba3f620b0a0461726866157accc642620b0a046c666e75156b36af42620b0a0472657331159458c93a620c0a056172766c661583ba2b45620b0a0474696e6e1500a00c4362090a026c661595032244620c0a05726d73736415fff68d41620b0a046466613115923ad33f620a0a03766c661539423845620a0a0373643115840d4941620b0a0473646872159a4cb640620b0a047265733215e68abe3a620b0a047364736415722a8e41620a0a0365647215eeb32341620c0a05706e6e3530158c2eda3f62090a026866159a5cb742620a0a03736432153b85b342	\N
room-1	2026-01-10 22:13:00+00	night	13	2026-01-10 22:20:13.94633+00	ok	70.31849670410156	13.243844985961914	\\x0a056e69676874100d1a0608ec9d8bcb062001280130e0d403428c01b625d244b74486458845a4458843c442ad4399448044a644fc43f344cc4681478647ae46ae47bd47f645e540ba3daa3bc53ae63acc3aa33af637d239d43aa63ccb3c983ca33ba03bfe3cfb3c8c3ed53db53ddc3fdb40d942c641eb41bf42ca43ee43f643ca438d44ed44db45ea47e346e346b147fa47e648c747bb47f747fd478148b547b6469747c449e5484d12a38c4255cae65341580162090a02727215bf2b5144620b0a0473646e6e15832a8c42620b0a0461726c661562ba4344620b0a0468666e75156a1b2841620b0a046c66686615ad480841620b0a0464666132153bceb83f620b0a0461726866159d31cc42620b0a046c666e751593fcb242620b0a047265733115a077f93a620c0a056172766c6615e75c4f45620b0a0474696e6e1500d0044362090a026c6615fbdc4744620c0a05726d7373641562418741620b0a0464666131151579d03f620a0a03766c661545065c45620a0a037364311574863f41620b0a04736468721533dbcf40620b0a0472657332151214203b620b0a047364736415c46d8741620a0a0365647215097c1d41620c0a05706e6e353015f7ba573f62090a02686615f7b6bb42620a0a037364321513c6c442	\N
room-1	2026-01-10 22:12:00+00	night	12	2026-01-10 22:20:13.94633+00	ok	71.87986755371094	13.323893547058105	\\x0a056e69676874100c1a0608b09d8bcb062001280130e0d403429001ef17c644ca45aa459c45d645cc45a345ba43bd43e444ac458b468a46ad45ef45ad46c245ad4490438644cc44c544ed409e3d993cd23bcf3ac038e9359a35af36a537d837b1389d38aa37c638bc3a953dba3dde3cd03bdf3be43dbf3feb409c4299418443d242e642ba41e741d643ef44fb46b746aa448144ab44a245f0448b44ae448944e744c644e843b045e94581464d7ec28f4255ab2e5541580162090a027272156d885044620b0a0473646e6e157b2c9042620b0a0461726c66157d123e44620b0a0468666e75155ccc0d41620b0a046c66686615c4892441620b0a046466613215abb3a23f620b0a04617268661571d0bb42620b0a046c666e75157446b642620b0a04726573311588fe2d3a620c0a056172766c661525186745620b0a0474696e6e150010244362090a026c661514775b44620c0a05726d73736415e8ba8941620b0a0464666131158eb7e03f620a0a03766c66154b667f45620a0a0373643115f40a4341620b0a04736468721506f9d540620b0a047265733215e5ca233b620b0a04736473641584ea8941620a0a036564721564e11941620c0a05706e6e3530154a048f3f62090a02686615cabaaa42620a0a0373643215fa6dca42	\N
room-1	2026-01-10 22:11:00+00	night	11	2026-01-10 22:20:13.94633+00	ok	70.81546020507812	13.15623950958252	\\x0a056e69676874100b1a0608f49c8bcb062001280130e0d403428e01fd09d743f444c745c744ad459347a448d14aec48a748c946fe469f45c444f943da43b744fe45fa45c6458d45d9468946a243e13f963cfa3aa73be43a843b903ba63bf23c853eb03de03cd33af73a963ced3de13e8c3ec23eda3fb241e442f242d64291438d44ab43c242bf41d63f9241be42b0449645f944d643bd43c741df41b3418742a344a145a245a44482434d84a18d4255f57f5241580162090a0272721571ed5044620b0a0473646e6e15656a9342620b0a0461726c6615ba908344620b0a0468666e7515ffd0e240620b0a046c66686615b6bb5141620b0a0464666132152d64a03f620b0a04617268661593fcb942620b0a046c666e7515f0d2b942620b0a04726573311591a7fc3a620c0a056172766c6615bef26445620b0a0474696e6e1500d0844362090a026c66151a4d8744620c0a05726d7373641556ae9141620b0a046466613115ab9ada3f620a0a03766c6615253e9c45620a0a03736431152b4a4e41620b0a047364687215d243d740620b0a047265733215ea6d7c3b620b0a0473647364156dde9141620a0a0365647215a7f90941620c0a05706e6e3530154520d73f62090a02686615fb25a542620a0a037364321554e0ce42	\N
room-1	2026-01-10 22:10:00+00	night	10	2026-01-10 22:20:13.94633+00	ok	70.98778533935547	12.731882095336914	\\x0a056e69676874100a1a0608b89c8bcb062001280130e0d403428e018e07f1429644ae46a146a249954ae749a4498947b147cc479047bc47e647fd48834aac4aa74a9749c74af04c934d954aff44f040d03ff23e983d843c9d39eb38ce38da38fc37c537ff36df3581378638bf3ac23d913fc53ebf3ffe40a241e33fad3ed23dee3dd83dcd3fa33fd33f8a40e0419e41d941cf409d40cc42cd438c46b144a4449244ae449144b044fe424dbff98d4255cab54b41580162090a02727215af285144620b0a0473646e6e15252b9842620b0a0461726c661530728c44620b0a0468666e75155637d440620b0a046c6668661570436141620b0a046466613215b3bf953f620b0a0461726866159e01d042620b0a046c666e75158bbcba42620b0a04726573311501e0da3a620c0a056172766c66152d4e7345620b0a0474696e6e1500409c4362090a026c661511598e44620c0a05726d73736415ea5d9541620b0a04646661311528bbe03f620a0a03766c66157e499345620a0a0373643115d7855341620b0a047364687215753add40620b0a047265733215876d943a620b0a047364736415b8919541620a0a036564721567350a41620c0a05706e6e353015f7bad73f62090a0268661559c5a142620a0a03736432157e91d542	\N
room-1	2026-01-10 22:09:00+00	night	9	2026-01-10 22:20:13.94633+00	ok	74.76319885253906	11.976738929748535	\\x0a056e6967687410091a0608fc9b8bcb062001280130e0d403429401b433ac418141f240e341ae42ee42cf43bc43bf439b43e941d242e442d742c942b241fa42c0438f44bf44f143ff43c844a0479346ea45ae449244aa45bf45c545e941dd3ef43adb39e6389637833680359f33cb32e032be33f034de358736ae36aa35f934da349036a237f638e339a33ae43ae93be63d9c3da33e9b3c803cd73cd83edf40f341e643bc45c446f8469745da4294424dc286954255b9a03f41580162090a02727215e3905144620b0a0473646e6e150f7aa142620b0a0461726c661514da9544620b0a0468666e7515ebc5f340620b0a046c6668661507084241620b0a04646661321595ceb63f620b0a04617268661550fed242620b0a046c666e7515a1c3b842620b0a0472657331157b909e3a620c0a056172766c661547558b45620b0a0474696e6e1500a08c4362090a026c661593f58944620c0a05726d73736415a2769641620b0a0464666131154c74ea3f620a0a03766c661525956745620a0a0373643115c20d5541620b0a0473646872157b7cea40620b0a047265733215e5ea963b620b0a047364736415d9a69641620a0a036564721578fa1341620c0a05706e6e3530158956d83f62090a026866151905b642620a0a0373643215f0cde242	\N
room-1	2026-01-10 22:08:00+00	night	8	2026-01-10 22:20:13.94633+00	ok	71.34445190429688	12.2669095993042	\\x0a056e6967687410081a0608c09b8bcb062001280130e0d4034290019a099d418843ef43a244f1438e439344b745cc46c347e44598468f46ae47c2479547e346cf46f045fb45fb44e444ba46cb48f74a914cc54990489c4795489b48e549bc48b247b64592429d3edf39c037a236a2368e389139a43aac3998398339e839d239d639ef39d038f3399f3bd83ced3ee93eb13eb33d833fa03fa54099408540ec40bc42a144e444d744f342b2414d5cb08e425543454441580162090a02727215a9495544620b0a0473646e6e155bc19d42620b0a0461726c6615eb879144620b0a0468666e75154726e040620b0a046c66686615416b5441620b0a046466613215b929953f620b0a04617268661597b0cf42620b0a046c666e75159cfdb942620b0a04726573311508a0333b620c0a056172766c6615591a8845620b0a0474696e6e1500409c4362090a026c6615457e9d44620c0a05726d737364155d469a41620b0a0464666131157c56e73f620a0a03766c6615c5699445620a0a0373643115e17a5a41620b0a047364687215b65eda40620b0a047265733215d342963a620b0a0473647364151a7d9a41620a0a036564721598d90941620c0a05706e6e353015b76ddb3f62090a026866152fcebd42620a0a0373643215fd6bdd42	\N
room-1	2026-01-10 22:07:00+00	night	7	2026-01-10 22:20:13.94633+00	ok	71.15415954589844	12.929215431213379	\\x0a056e6967687410071a0608849b8bcb062001280130e0d403428e01de13ae3bd53beb3bbf3bf739833af83bd13dc541eb418e428742aa429343b441b6418440ce429745c546b247c846c147dd47c4479d47d5459a448244fd43f244ab45a04696489b499648c245ed42b043fd43ff46b849f04ae04b9c4db74ce94a9d49ee479545cd43963ec5398d38d537a338bb39a639b539d439903bdf3cab3e973e953de63be53ce13dbe3ec1404dee4e8e425511de4e41580162090a02727215441e5744620b0a0473646e6e150882a242620b0a0461726c6615f2578b44620b0a0468666e75157744f840620b0a046c66686615ae3a3e41620b0a0464666132155f27b43f620b0a046172686615ef19ca42620b0a046c666e7515b97bb842620b0a047265733115c01f503a620c0a056172766c6615fc629745620b0a0474696e6e1500409c4362090a026c661530498444620c0a05726d7373641542059e41620b0a0464666131155c2ed63f620a0a03766c6615138da245620a0a0373643115f2ca5f41620b0a047364687215cc7ddb40620b0a047265733215db16233b620b0a047364736415d13e9e41620a0a03656472159bc8fa40620c0a05706e6e35301515fa933f62090a02686615e705b242620a0a0373643215af1ce442	\N
room-1	2026-01-10 22:06:00+00	night	6	2026-01-10 22:20:13.94633+00	ok	70.26506805419922	12.358428955078125	\\x0a056e6967687410061a0608c89a8bcb062001280130e0d403428c018b2da848e946dd46c146f846d7439442a842f640963fa73cb23aed39b93acd3bf53aea3a9239ce38b53c803e84419743fd418b42c542bc44ad43b443a641f940fc41a944fe44e846c846c146c847f147e147d146d345c146fb48e949f34abf4af249904aef48e646f344d844a345cd46b0479e47a845e345ad439c42c43ff43bd23b8c3b9a3c9f3db43d843c4db7878c425520bc4541580162090a02727215edda5944620b0a0473646e6e1508f1a242620b0a0461726c6615823fb144620b0a0468666e7515b21ac940620b0a046c6668661523986e41620b0a0464666132156b839d3f620b0a046172686615b841e242620b0a046c666e7515556ebb42620b0a047265733115f43b263b620c0a056172766c6615ac468845620b0a0474696e6e150088904362090a026c66157ece9244620c0a05726d737364159b09a141620b0a046466613115158ad53f620a0a03766c6615c797ab45620a0a037364311522f96341620b0a047364687215a77ed940620b0a047265733215384d823b620b0a0473647364158d33a141620a0a03656472155485fa40620c0a05706e6e3530156f22bb3f62090a026866152d849d42620a0a037364321552aae442	\N
room-1	2026-01-10 22:05:00+00	night	5	2026-01-10 22:20:13.94633+00	ok	70.40050506591797	12.009849548339844	\\x0a056e6967687410051a06088c9a8bcb062001280130e0d403428c019240bc4b984ba84bee4cc24dfe4cf04bd54be54bf24aab49c04782488e49ff49944bdd4afa498e4bac47aa44db3edf3abf38d436a03696369a34c7349034d735f6369138ce39fb39d538b438c839db3bd53df93e8040c53e8840a63fa040fb3ffb3ef83fec40e442a743c344a843f342b0449343bf44c4449b44fb44b347b548ad49fa48ea468e48d047f3494d0fcd8c425558284041580162090a02727215bde15a44620b0a0473646e6e15b79ca442620b0a0461726c6615f1539d44620b0a0468666e7515951dc740620b0a046c666866151a237141620b0a046466613215d132b23f620b0a046172686615b5c1af42620b0a046c666e7515278ebb42620b0a047265733115e874d83a620c0a056172766c6615ae3f9345620b0a0474696e6e150010a44362090a026c661512a89144620c0a05726d73736415f87b9e41620b0a046466613115308de03f620a0a03766c66152b7b8f45620a0a03736431159d746041620b0a0473646872157b8edb40620b0a04726573321588c6403b620b0a047364736415cab69e41620a0a03656472152c13fa40620c0a05706e6e353015d860034062090a0268661562a29a42620a0a03736432158f19e742	\N
room-1	2026-01-10 22:04:00+00	night	4	2026-01-10 22:20:13.94633+00	ok	68.58778381347656	12.174153327941895	\\x0a056e6967687410041a0608d0998bcb062001280130e0d403428a01891dae3cf93ae039d0398c3bf13df63faa41c5419342ef42b845c146ce46fb45f646b446b946ac45d545d844b8478349944ca74ca24a8f498248be48c249ef49e34ab04cbc4ec24fcf4fef4ca84c874ca64a9f47e044b3418340e33eef3d953efd3bce3c803e803ff53f953ec73cc13cbf3d8c3efb3f8241b4408d42af449d46c247eb47b448ee49984b4df22c89425555c94241580162090a0272721598345c44620b0a0473646e6e15ff309942620b0a0461726c6615f1ef9d44620b0a0468666e751520d1bf40620b0a046c66686615d6eb7a41620b0a0464666132155200983f620b0a0461726866150b1aad42620b0a046c666e7515ee02bc42620b0a047265733115eabc753a620c0a056172766c66153f557a45620b0a0474696e6e1500803b4362090a026c6615000e9744620c0a05726d73736415d0a59b41620b0a046466613115de64df3f620a0a03766c66151a5c8a45620a0a03736431156a6e5c41620b0a047364687215af58c640620b0a047265733215da91283b620b0a04736473641554de9b41620a0a03656472152e36ed40620c0a05706e6e35301562cabc3f62090a02686615b41c9a42620a0a0373643215d0e2d642	\N
room-1	2026-01-10 22:03:00+00	night	3	2026-01-10 22:20:13.94633+00	ok	68.24615478515625	12.366975784301758	\\x0a056e6967687410031a060894998bcb062001280130e0d403428801a936a8449f42fa40893ea03ad53a973ba83c8d3d993d803dc83cb33dab3fcf3f83419b42e0428945c647da469e46f742be43c843c9458947c148df48af48bb47cc46bf458845bb469b48da4ad14a944bce4bab4bc24bce4a924a974caa4d804f9650a950d851c150cd4ef54ba0499b4abe489c47b243c23fd13cce3cd73ba73ccf3bd739803bd33b4d087e88425522df4541580162090a027272150aaf5c44620b0a0473646e6e15db5b9942620b0a0461726c6615060fc344620b0a0468666e7515776bba40620b0a046c6668661511538141620b0a04646661321583a9a43f620b0a0461726866159d7fcc42620b0a046c666e75154959bc42620b0a047265733115840e0d3b620c0a056172766c6615b1ef5f45620b0a0474696e6e1500803b4362090a026c6615eee0a144620c0a05726d737364157fd29c41620b0a0464666131151de1db3f620a0a03766c661551e07745620a0a0373643115d4205e41620b0a0473646872157c29c740620b0a04726573321514b96e3b620b0a04736473641582119d41620a0a0365647215b2cef840620c0a05706e6e3530157b09ed3f62090a026866158338a042620a0a0373643215f018d742	\N
room-1	2026-01-10 22:02:00+00	night	2	2026-01-10 22:20:13.94633+00	ok	66.9013442993164	12.916682243347168	\\x0a056e6967687410021a0608d8988bcb062001280130e0d403428601ec2e8d4cea4ab448a347ff48b84a874de64dea4dc14f9d4ef249f443c43fe03db73bc93ab83af739fd3aa53ec73fe8419d40d13dab3dd83ded3eba3f943fc940a542f243fa458346a6459945e246c5468e46b046c146e647a44ad549bf4a9b4b8d4ce94be349d248fd48ab498849eb489748f949d84ac34a9749e647a148b149fb4be24ba44a4d7dcd854255bbaa4e41580162090a0272721599f35c44620b0a0473646e6e15e4d39342620b0a0461726c6615ef40a444620b0a0468666e7515e3caa540620b0a046c66686615ec689241620b0a0464666132153c7faf3f620b0a04617268661521b7ac42620b0a046c666e751552a3bd42620b0a04726573311526eb253b620c0a056172766c661545e45645620b0a0474696e6e150050434362090a026c66152e49a944620c0a05726d7373641586f69741620b0a046466613115066adf3f620a0a03766c6615bc0c8545620a0a0373643115526a5741620b0a047364687215d9e7c140620b0a0472657332154b59bd3b620b0a04736473641556529841620a0a036564721513c50541620c0a05706e6e353015756a1e4062090a02686615e1ff9342620a0a03736432158f51cf42	\N
room-1	2026-01-10 22:01:00+00	night	1	2026-01-10 22:20:13.94633+00	ok	68.66458892822266	13.06384563446045	\\x0a056e6967687410011a06089c988bcb062001280130e0d403428a01b30fcb46cd468545e145d545ce45cd46f845a4459f469047ad47f6488749f74abb4caf4c9e4ba24a974ade4afe4afc4ad94a884a8c4ba848e9439e3fc73cdc3b8b3beb39a9398238a038dd39e33adf3bb83cae3be93ccc3ed640ff41b941ff40b342fe42d043c244aa44c245ed46e647d045d044a644ad44f944b244da43e544e945c247cf49a94ad54b4d4554894255830551415801	\N
room-1	2026-01-10 22:00:00+00	night	0	2026-01-10 22:20:13.94633+00	ok	68.21324157714844	12.455636024475098	\\x0a056e696768741a0608e0978bcb062001280130e0d403428801c91dc845e044e945e2469147a747e447ca48f949d04af14a844cbf4bb14bcc4ae647cd46a5478e47894881489948e449f849b34aea49a04abb4ca14ee74ecd4c8b4ac847ff43de40eb3ca43bfb3abd3bed3b9b3bbb3a8b39b73aca3bec3ccc3df93cc83ca73cb83dea3eb640b641c2428b45e546b6478648ec45dc45dc44bc468246f4448f44c5444d2e6d884255494a47415801	\N
room-1	2026-01-10 22:21:00+00	night	21	2026-01-10 22:20:17.093217+00	ok	65.01427459716797	12.719938278198242	\\x0a056e6967687410151a0608cca18bcb062001280130e0d403428201b516a93fa33ff040ba42c841ba3f973e8340cc41e44399458e449744f846d548b44a9c4ae24894498b4aa64abc499e488049f24ce44fa650b34f8850b6509850fb4ece4ec24ff650e850af50e150d8518654c852a453f1549455fc52e84f804ef24cb848cf42bf40c340a54094409e3c863bcd3af53cc33e9d409840b33e834198434d4f07824255de844b41580162090a027272154cce6644620b0a0473646e6e153b3ea442620b0a0461726c6615fd788f44620b0a0468666e7515fa3f6641620b0a046c66686615f95dbe40620b0a046466613215fdeba23f620b0a04617268661542e62843620b0a046c666e75150138ab42620b0a0472657331158ba3bc3a620c0a056172766c661511269245620b0a0474696e6e1500c8af4362090a026c661533164944620c0a05726d7373641522e6a341620b0a0464666131158c0cdb3f620a0a03766c6615f5f6a345620a0a0373643115a5226841620b0a04736468721535a6c140620b0a047265733215953a9c3b620b0a047364736415fb24a441620a0a0365647215e7772041620c0a05706e6e3530155ac5ed3f62090a026866152d350743620a0a03736432158874e642	\N
room-1	2026-01-10 22:20:00+00	night	20	2026-01-10 22:20:17.093217+00	ok	62.938011169433594	12.524676322937012	\\x0a056e6967687410141a060890a18bcb062001280130e0d403427ed818bc55ad54a752b451f64eb64c9b46ab42b340f540d241f040d93ef63ec440ff418d43cc41ec3fcb41f442c544c746e545d945cd48944be04bc74beb49e74a8e4cd14cff4abd4ae44be44da4509a4ebd4ec14d904eab4ee14ddc4df44edb51a351d04fe24dce4ebf50a651d950bf518e52a952fb4e8a4cd049a149c5464d86c07b425513654841580162090a02727215fcaa6444620b0a0473646e6e15a5329e42620b0a0461726c66159e394644620b0a0468666e7515adf56841620b0a046c66686615d1c7bb40620b0a04646661321594c4b53f620b0a0461726866157c6a0743620b0a046c666e75154ae1aa42620b0a04726573311524442a3b620c0a056172766c661577319245620b0a0474696e6e150010a44362090a026c6615ec5f3044620c0a05726d737364158cac9e41620b0a046466613115d529de3f620a0a03766c6615369f9345620a0a037364311505bc6041620b0a04736468721553b8be40620b0a0472657332152b012b3b620b0a04736473641548e99e41620a0a0365647215e7451d41620c0a05706e6e353015230e9d3f62090a026866155473f042620a0a037364321572f4dd42	\N
\.


--
-- Data for Name: epochs_20260112; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.epochs_20260112 (bed_id, starts_at, run, minute, received_at, state, heart_rate_bpm, breathing_rate_bpm, message, spo2) FROM stdin;
\.


--
-- Data for Name: epochs_20260119; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.epochs_20260119 (bed_id, starts_at, run, minute, received_at, state, heart_rate_bpm, breathing_rate_bpm, message, spo2) FROM stdin;
\.


--
-- Data for Name: epochs_other; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.epochs_other (bed_id, starts_at, run, minute, received_at, state, heart_rate_bpm, breathing_rate_bpm, message, spo2) FROM stdin;
\.


--
-- Data for Name: gateway_clocks; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.gateway_clocks (bed_id, lag_s, first_at, last_at, calls, shift_s) FROM stdin;
\.


--
-- Data for Name: installation; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.installation (keeps_all_by_default) FROM stdin;
f
\.


--
-- Data for Name: invitations; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.invitations (id, sha256, bed_id, invited_by, expires_at) FROM stdin;
\.


--
-- Data for Name: listening; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.listening (periods, missed_at, missed_again_at) FROM stdin;
{["2026-01-10 22:20:04.188756+00","2026-01-10 22:20:04.188756+00"]}	\N	\N
\.


--
-- Data for Name: local_gateways; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.local_gateways (bed_id, settings, chosen_at) FROM stdin;
\.


--
-- Data for Name: look_ahead_waits; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.look_ahead_waits (bed_id, run, minute, due_at, sleep_ahead) FROM stdin;
room-1	night	19	2026-01-10 22:25:14.001948+00	["93255076", [13, 16, 0.9842426776885986], [14, 17, 0.97743821144104], [15, 18, 0.9827462434768677]]
\.


--
-- Data for Name: model_specs; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.model_specs (name, version, spec) FROM stdin;
rhythm-net	2	{"ahi": {"curve": {"ahis": [0.0, 5.0, 15.0, 70.0], "most": 0.45, "least": 0.25, "shares": [0.0, 0.1149, 0.1724, 1.0]}, "slope": 82.202, "intercept": -2.474, "root_spread": 2.378}, "name": "rhythm-net", "task": "apnea", "input": {"kind": "tachogram", "features": [], "feature_schema": null}, "format": 1, "sha256": "f55769fba33b3735d63663c279827644bcb4758683d703b84aa8a5b1cd211621", "figures": {"groups": {"all": {"nights": 117, "people": 106, "figures": {"auc": {"low": 0.864, "high": 0.9194, "value": 0.8945}, "kappa": {"low": 0.5164, "high": 0.6791, "value": 0.6068}, "graded": {"low": 0.8898, "high": 0.9758, "value": 0.9402}, "scored": {"low": 0.9742, "high": 0.9967, "value": 0.9884}, "accuracy": {"low": 0.8167, "high": 0.8733, "value": 0.8496}, "ahi_bias": {"low": -9.4431, "high": -1.1616, "value": -5.3459}, "sensitivity": {"low": 0.5068, "high": 0.7177, "value": 0.6222}, "specificity": {"low": 0.9226, "high": 0.9565, "value": 0.9422}, "ahi_in_range": {"low": 0.7981, "high": 0.9562, "value": 0.8793}, "ahi_mean_error": {"low": 6.8691, "high": 13.1789, "value": 9.6652}, "healthy_normal": {"low": 0.6813, "high": 0.9268, "value": 0.8205}, "healthy_over_15": {"low": 0.0, "high": 0.1551, "value": 0.0513}, "patients_over_15": {"low": 0.5556, "high": 0.9131, "value": 0.7391}, "calibration_error": {"low": 0.008, "high": 0.0384, "value": 0.012}, "controls_under_15": {"low": 0.7778, "high": 1.0, "value": 0.9231}, "sensitivity_at_15": {"low": 0.7429, "high": 0.9565, "value": 0.8571}, "specificity_at_15": {"low": 0.68, "high": 0.96, "value": 0.84}, "severity_agreement": {"low": 0.4563, "high": 0.7349, "value": 0.6}}, "minutes": 50218}, "mmash": {"nights": 11, "people": 11, "figures": {"kappa": {"low": 0.0, "high": 0.0, "value": 0.0}, "graded": {"low": 0.7273, "high": 1.0, "value": 0.9091}, "scored": {"low": 0.8831, "high": 0.9495, "value": 0.9176}, "accuracy": {"low": 0.9164, "high": 0.9994, "value": 0.9686}, "specificity": {"low": 0.9164, "high": 0.9994, "value": 0.9686}, "healthy_normal": {"low": 0.5455, "high": 1.0, "value": 0.8182}, "healthy_over_15": {"low": 0.0, "high": 0.2727, "value": 0.0909}, "calibration_error": {"low": 0.0712, "high": 0.1657, "value": 0.112}, "controls_under_15": {"low": 0.5455, "high": 1.0, "value": 0.8182}}, "minutes": 15825}, "ucddb": {"nights": 25, "people": 25, "figures": {"auc": {"low": 0.7203, "high": 0.8249, "value": 0.7729}, "kappa": {"low": 0.1527, "high": 0.3743, "value": 0.2658}, "graded": {"low": 0.88, "high": 1.0, "value": 0.96}, "scored": {"low": 0.984, "high": 0.9963, "value": 0.9909}, "accuracy": {"low": 0.7253, "high": 0.8209, "value": 0.773}, "ahi_bias": {"low": -18.3225, "high": -5.2562, "value": -11.4014}, "sensitivity": {"low": 0.1415, "high": 0.3467, "value": 0.2431}, "specificity": {"low": 0.943, "high": 0.9828, "value": 0.9666}, "ahi_in_range": {"low": 0.625, "high": 0.9583, "value": 0.7917}, "ahi_mean_error": {"low": 8.0339, "high": 19.5268, "value": 13.2663}, "healthy_normal": {"low": 1.0, "high": 1.0, "value": 1.0}, "healthy_over_15": {"low": 0.0, "high": 0.0, "value": 0.0}, "calibration_error": {"low": 0.0275, "high": 0.1182, "value": 0.0665}, "sensitivity_at_15": {"low": 0.5771, "high": 1.0, "value": 0.7857}, "specificity_at_15": {"low": 0.7, "high": 1.0, "value": 0.9091}, "severity_agreement": {"low": 0.24, "high": 0.64, "value": 0.44}}, "minutes": 10391}, "nsr2db": {"nights": 36, "people": 36, "figures": {"kappa": {"low": 0.0, "high": 0.0, "value": 0.0}, "graded": {"low": 1.0, "high": 1.0, "value": 1.0}, "scored": {"low": 0.955, "high": 0.9826, "value": 0.97}, "accuracy": {"low": 0.9957, "high": 0.9988, "value": 0.9974}, "specificity": {"low": 0.9957, "high": 0.9988, "value": 0.9974}, "calibration_error": {"low": 0.0779, "high": 0.0953, "value": 0.0867}}, "minutes": 30524}, "apnea-ecg": {"nights": 35, "people": 24, "figures": {"auc": {"low": 0.8899, "high": 0.9694, "value": 0.9371}, "kappa": {"low": 0.5554, "high": 0.8318, "value": 0.7277}, "graded": {"low": 0.9032, "high": 1.0, "value": 0.9714}, "scored": {"low": 0.9259, "high": 0.9954, "value": 0.9715}, "accuracy": {"low": 0.7943, "high": 0.929, "value": 0.8742}, "ahi_bias": {"low": -5.6192, "high": 3.1995, "value": -1.0713}, "sensitivity": {"low": 0.5771, "high": 0.9121, "value": 0.7792}, "specificity": {"low": 0.8829, "high": 0.97, "value": 0.9329}, "ahi_in_range": {"low": 0.8506, "high": 1.0, "value": 0.9412}, "ahi_mean_error": {"low": 4.0512, "high": 11.221, "value": 7.1232}, "healthy_normal": {"low": 0.5503, "high": 1.0, "value": 0.8333}, "healthy_over_15": {"low": 0.0, "high": 0.0, "value": 0.0}, "calibration_error": {"low": 0.0146, "high": 0.0845, "value": 0.0124}, "sensitivity_at_15": {"low": 0.7778, "high": 1.0, "value": 0.9048}, "specificity_at_15": {"low": 0.5, "high": 1.0, "value": 0.7857}, "severity_agreement": {"low": 0.5278, "high": 0.8684, "value": 0.7143}}, "minutes": 17045}, "hugcdn2014-oxi": {"nights": 57, "people": 57, "figures": {"auc": {"low": 0.8733, "high": 0.9226, "value": 0.8994}, "kappa": {"low": 0.5288, "high": 0.6681, "value": 0.5994}, "graded": {"low": 0.8246, "high": 0.9825, "value": 0.9123}, "scored": {"low": 0.9999, "high": 1.0, "value": 1.0}, "accuracy": {"low": 0.8359, "high": 0.892, "value": 0.8661}, "sensitivity": {"low": 0.5345, "high": 0.7195, "value": 0.6283}, "specificity": {"low": 0.9123, "high": 0.9559, "value": 0.9372}, "healthy_normal": {"low": 0.6552, "high": 0.9403, "value": 0.8077}, "healthy_over_15": {"low": 0.0, "high": 0.188, "value": 0.0769}, "patients_over_15": {"low": 0.5577, "high": 0.9112, "value": 0.7391}, "calibration_error": {"low": 0.0191, "high": 0.0551, "value": 0.0307}, "controls_under_15": {"low": 0.812, "high": 1.0, "value": 0.9231}}, "minutes": 22782}, "apnea-ecg, .qrs beats": {"nights": 35, "people": 24, "figures": {"auc": {"low": 0.8665, "high": 0.9637, "value": 0.9223}, "kappa": {"low": 0.5133, "high": 0.8162, "value": 0.6937}, "graded": {"low": 0.9032, "high": 1.0, "value": 0.9714}, "scored": {"low": 0.9232, "high": 0.9935, "value": 0.9692}, "accuracy": {"low": 0.7763, "high": 0.9179, "value": 0.8595}, "ahi_bias": {"low": -6.8009, "high": 2.6501, "value": -1.8751}, "sensitivity": {"low": 0.5406, "high": 0.8906, "value": 0.7404}, "specificity": {"low": 0.8835, "high": 0.9709, "value": 0.9332}, "ahi_in_range": {"low": 0.8065, "high": 1.0, "value": 0.9118}, "ahi_mean_error": {"low": 4.2221, "high": 12.0762, "value": 7.5893}, "healthy_normal": {"low": 0.5503, "high": 1.0, "value": 0.8333}, "healthy_over_15": {"low": 0.0, "high": 0.0, "value": 0.0}, "calibration_error": {"low": 0.0142, "high": 0.1, "value": 0.0187}, "sensitivity_at_15": {"low": 0.7778, "high": 1.0, "value": 0.9048}, "specificity_at_15": {"low": 0.62, "high": 1.0, "value": 0.8571}, "severity_agreement": {"low": 0.5694, "high": 0.8857, "value": 0.7429}}, "minutes": 17045}}, "protocol": "people left out in 4 folds"}, "version": "2", "training": {"seed": 0, "effort": 1.0, "people": ["apnea-ecg/a01", "apnea-ecg/a02", "apnea-ecg/a03", "apnea-ecg/a04", "apnea-ecg/a05", "apnea-ecg/a06", "apnea-ecg/a07", "apnea-ecg/a08", "apnea-ecg/a09", "apnea-ecg/a11", "apnea-ecg/a15", "apnea-ecg/a17", "apnea-ecg/a19", "apnea-ecg/b01", "apnea-ecg/b02", "apnea-ecg/b04", "apnea-ecg/b05", "apnea-ecg/c01", "apnea-ecg/c02", "apnea-ecg/c03", "apnea-ecg/c04", "apnea-ecg/c05", "apnea-ecg/c07", "apnea-ecg/c10", "hugcdn2014-oxi/C1", "hugcdn2014-oxi/C10", "hugcdn2014-oxi/C11", "hugcdn2014-oxi/C13", "hugcdn2014-oxi/C14", "hugcdn2014-oxi/C16", "hugcdn2014-oxi/C17", "hugcdn2014-oxi/C19", "hugcdn2014-oxi/C2", "hugcdn2014-oxi/C20", "hugcdn2014-oxi/C22", "hugcdn2014-oxi/C23", "hugcdn2014-oxi/C25", "hugcdn2014-oxi/C26", "hugcdn2014-oxi/C28", "hugcdn2014-oxi/C29", "hugcdn2014-oxi/C31", "hugcdn2014-oxi/C32", "hugcdn2014-oxi/C34", "hugcdn2014-oxi/C35", "hugcdn2014-oxi/C37", "hugcdn2014-oxi/C38", "hugcdn2014-oxi/C4", "hugcdn2014-oxi/C5", "hugcdn2014-oxi/C7", "hugcdn2014-oxi/C8", "hugcdn2014-oxi/D1", "hugcdn2014-oxi/D10", "hugcdn2014-oxi/D11", "hugcdn2014-oxi/D13", "hugcdn2014-oxi/D14", "hugcdn2014-oxi/D16", "hugcdn2014-oxi/D17", "hugcdn2014-oxi/D19", "hugcdn2014-oxi/D2", "hugcdn2014-oxi/D20", "hugcdn2014-oxi/D22", "hugcdn2014-oxi/D23", "hugcdn2014-oxi/D25", "hugcdn2014-oxi/D26", "hugcdn2014-oxi/D28", "hugcdn2014-oxi/D29", "hugcdn2014-oxi/D31", "hugcdn2014-oxi/D32", "hugcdn2014-oxi/D34", "hugcdn2014-oxi/D4", "hugcdn2014-oxi/D5", "hugcdn2014-oxi/D7", "hugcdn2014-oxi/D8", "hugcdn2014-oxi/ND1", "hugcdn2014-oxi/ND10", "hugcdn2014-oxi/ND11", "hugcdn2014-oxi/ND2", "hugcdn2014-oxi/ND4", "hugcdn2014-oxi/ND5", "hugcdn2014-oxi/ND7", "hugcdn2014-oxi/ND8", "mmash/user_10", "mmash/user_12", "mmash/user_14", "mmash/user_16", "mmash/user_18", "mmash/user_2", "mmash/user_20", "mmash/user_22", "mmash/user_4", "mmash/user_6", "mmash/user_8", "nsr2db/nsr001", "nsr2db/nsr002", "nsr2db/nsr004", "nsr2db/nsr005", "nsr2db/nsr007", "nsr2db/nsr008", "nsr2db/nsr010", "nsr2db/nsr011", "nsr2db/nsr013", "nsr2db/nsr014", "nsr2db/nsr016", "nsr2db/nsr017", "nsr2db/nsr019", "nsr2db/nsr020", "nsr2db/nsr022", "nsr2db/nsr023", "nsr2db/nsr025", "nsr2db/nsr026", "nsr2db/nsr028", "nsr2db/nsr029", "nsr2db/nsr031", "nsr2db/nsr032", "nsr2db/nsr034", "nsr2db/nsr035", "nsr2db/nsr037", "nsr2db/nsr038", "nsr2db/nsr040", "nsr2db/nsr041", "nsr2db/nsr043", "nsr2db/nsr044", "nsr2db/nsr046", "nsr2db/nsr047", "nsr2db/nsr049", "nsr2db/nsr050", "nsr2db/nsr052", "nsr2db/nsr053", "ucddb/ucddb002", "ucddb/ucddb003", "ucddb/ucddb005", "ucddb/ucddb006", "ucddb/ucddb007", "ucddb/ucddb008", "ucddb/ucddb009", "ucddb/ucddb010", "ucddb/ucddb011", "ucddb/ucddb012", "ucddb/ucddb013", "ucddb/ucddb014", "ucddb/ucddb015", "ucddb/ucddb017", "ucddb/ucddb018", "ucddb/ucddb019", "ucddb/ucddb020", "ucddb/ucddb021", "ucddb/ucddb022", "ucddb/ucddb023", "ucddb/ucddb024", "ucddb/ucddb025", "ucddb/ucddb026", "ucddb/ucddb027", "ucddb/ucddb028"], "variant": null, "databases": {"mmash": {"credit": "PhysioNet MMASH, Rossi et al. 2020, ODbL 1.0, doi:10.13026/cerq-fc86", "records": "user_10 user_12 user_14 user_16 user_18 user_2 user_20 user_22 user_4 user_6 user_8"}, "ucddb": {"credit": "PhysioNet St. Vincent's/UCD Sleep Apnea Database, ODC-By 1.0, doi:10.13026/C26C7D", "records": "ucddb002 ucddb003 ucddb005 ucddb006 ucddb007 ucddb008 ucddb009 ucddb010 ucddb011 ucddb012 ucddb013 ucddb014 ucddb015 ucddb017 ucddb018 ucddb019 ucddb020 ucddb021 ucddb022 ucddb023 ucddb024 ucddb025 ucddb026 ucddb027 ucddb028"}, "nsr2db": {"credit": "PhysioNet Normal Sinus Rhythm RR Interval Database, Stein, ODC-By 1.0, doi:10.13026/C2S881", "records": "nsr001 nsr002 nsr004 nsr005 nsr007 nsr008 nsr010 nsr011 nsr013 nsr014 nsr016 nsr017 nsr019 nsr020 nsr022 nsr023 nsr025 nsr026 nsr028 nsr029 nsr031 nsr032 nsr034 nsr035 nsr037 nsr038 nsr040 nsr041 nsr043 nsr044 nsr046 nsr047 nsr049 nsr050 nsr052 nsr053"}, "apnea-ecg": {"credit": "PhysioNet Apnea-ECG, Penzel et al. 2000, ODC-By 1.0, doi:10.13026/C23W2R", "records": "a01 a02 a03 a04 a05 a06 a07 a08 a09 a10 a11 a12 a13 a14 a15 a16 a17 a18 a19 a20 b01 b02 b03 b04 b05 c01 c02 c03 c04 c05 c06 c07 c08 c09 c10"}, "hugcdn2014-oxi": {"credit": "HuGCDN2014-OXI, Juliá-Serdá, Navarro-Esteva and Ravelo-García, CC BY 4.0, doi:10.17632/cdxs63gdzc.1", "records": "C1 C10 C11 C13 C14 C16 C17 C19 C2 C20 C22 C23 C25 C26 C28 C29 C31 C32 C34 C35 C37 C38 C4 C5 C7 C8 D1 D10 D11 D13 D14 D16 D17 D19 D2 D20 D22 D23 D25 D26 D28 D29 D31 D32 D34 D4 D5 D7 D8 ND1 ND10 ND11 ND2 ND4 ND5 ND7 ND8"}}, "sleep judged out of fold": true}, "threshold": 0.5, "description": "A dilated network on the beat intervals of any sensor", "experimental": false, "context_after_min": 5, "context_before_min": 25}
breath-logistic	1	{"ahi": null, "name": "breath-logistic", "task": "pause", "input": {"kind": "breaths", "features": ["sim", "depth"], "feature_schema": 1}, "format": 1, "sha256": "ebe7b12a0825bce11697692416f8b218c1c13add31be7155da05007b43f28cab", "figures": {"simulated, other sleepers": {"found": 0.9917, "holds": 600, "sleepers": 60, "false_pauses": 0, "start_mean_error_s": 0.85, "length_mean_error_s": 1.23}, "real, other healthy people's belts": {"people": 11, "judged_hours": 73.0, "recorded_hours": 89.5, "false_pauses_of_10_s": {"a_night": 0.64, "a_judged_hour": 0.096, "most_in_a_night": 2, "nights_with_any": 5}, "false_pauses_of_20_s": {"a_night": 0.09, "a_judged_hour": 0.014, "most_in_a_night": 1, "nights_with_any": 1}, "false_pauses_of_30_s": {"a_night": 0.0, "a_judged_hour": 0.0, "most_in_a_night": 0, "nights_with_any": 0}}, "real, slp60's later half, within one person": {"auc": 0.6711, "half_minutes": 284, "with_an_event": 135}}, "version": "1", "training": {"seed": 0, "effort": 1.0, "databases": {"slpdb": {"credit": "MIT-BIH Polysomnographic Database, Ichimaru and Moody, ODC-By 1.0", "records": "slp60, the earlier half"}, "simulated": {"records": "seeds 1000000-1000059"}, "healthy belts": {"credit": "Li et al. 2024, CC BY 4.0", "records": "s07_20231116 s12_20231119 s14_20231119 s16_20231125 s18_20231124 s20_20231124 s22_20231201 s25_20231208 s27_20231204 s29_20231204 s31_20240115"}}, "on the belts trained on": {"people": 11, "judged_hours": 75.3, "recorded_hours": 89.1, "false_pauses_of_10_s": {"a_night": 2.55, "a_judged_hour": 0.372, "most_in_a_night": 15, "nights_with_any": 6}, "false_pauses_of_20_s": {"a_night": 0.18, "a_judged_hour": 0.027, "most_in_a_night": 1, "nights_with_any": 2}, "false_pauses_of_30_s": {"a_night": 0.09, "a_judged_hour": 0.013, "most_in_a_night": 1, "nights_with_any": 1}}}, "threshold": 0.5, "description": "Pauses in breathing on a piezo mat, after Qi et al. 2023", "experimental": false, "context_after_min": 0, "context_before_min": 0}
oxygen-beats-trees	1	{"ahi": {"curve": {"ahis": [0.0, 5.0, 15.0, 70.0], "most": 0.45, "least": 0.25, "shares": [0.0, 0.1149, 0.1724, 1.0]}, "slope": 82.202, "intercept": -2.474, "root_spread": 2.378}, "name": "oxygen-beats-trees", "task": "apnea", "input": {"kind": "oxygen-beats", "features": [], "feature_schema": null}, "format": 1, "sha256": "5cd35809c27ef2ac4adfab75d9f30fcf71f3220395437bbabd13d0a19ed9f1ef", "figures": {"groups": {"hugcdn2014-oxi": {"nights": 57, "people": 57, "figures": {"auc": {"low": 0.9353, "high": 0.962, "value": 0.9496}, "kappa": {"low": 0.6821, "high": 0.7742, "value": 0.731}, "graded": {"low": 0.8596, "high": 0.9825, "value": 0.9298}, "scored": {"low": 0.9992, "high": 0.9998, "value": 0.9996}, "accuracy": {"low": 0.8833, "high": 0.9254, "value": 0.9069}, "sensitivity": {"low": 0.6988, "high": 0.8299, "value": 0.7653}, "specificity": {"low": 0.9269, "high": 0.9648, "value": 0.9491}, "healthy_normal": {"low": 1.0, "high": 1.0, "value": 1.0}, "healthy_over_15": {"low": 0.0, "high": 0.0, "value": 0.0}, "patients_over_15": {"low": 0.7302, "high": 1.0, "value": 0.8696}, "calibration_error": {"low": 0.0056, "high": 0.0237, "value": 0.0071}, "controls_under_15": {"low": 1.0, "high": 1.0, "value": 1.0}}, "minutes": 22782}, "hugcdn2014-oxi, ND": {"nights": 8, "people": 8, "figures": {"auc": {"low": 0.8022, "high": 0.8875, "value": 0.8546}, "kappa": {"low": 0.3209, "high": 0.4972, "value": 0.4228}, "graded": {"low": 0.625, "high": 1.0, "value": 0.875}, "scored": {"low": 0.998, "high": 1.0, "value": 0.9994}, "accuracy": {"low": 0.7324, "high": 0.8135, "value": 0.7779}, "sensitivity": {"low": 0.3286, "high": 0.5817, "value": 0.4545}, "specificity": {"low": 0.8726, "high": 0.9657, "value": 0.9245}, "calibration_error": {"low": 0.0872, "high": 0.1383, "value": 0.1098}}, "minutes": 3174}, "hugcdn2014-oxi, C and D": {"nights": 49, "people": 49, "figures": {"auc": {"low": 0.9576, "high": 0.9729, "value": 0.9656}, "kappa": {"low": 0.7558, "high": 0.8143, "value": 0.7879}, "graded": {"low": 0.8668, "high": 1.0, "value": 0.9388}, "scored": {"low": 0.9992, "high": 0.9999, "value": 0.9996}, "accuracy": {"low": 0.9092, "high": 0.9463, "value": 0.9277}, "sensitivity": {"low": 0.7873, "high": 0.8759, "value": 0.8377}, "specificity": {"low": 0.9273, "high": 0.9729, "value": 0.9527}, "healthy_normal": {"low": 1.0, "high": 1.0, "value": 1.0}, "healthy_over_15": {"low": 0.0, "high": 0.0, "value": 0.0}, "patients_over_15": {"low": 0.717, "high": 1.0, "value": 0.8696}, "calibration_error": {"low": 0.0093, "high": 0.0274, "value": 0.0135}, "controls_under_15": {"low": 1.0, "high": 1.0, "value": 1.0}}, "minutes": 19608}}, "protocol": "people left out in 4 folds"}, "version": "1", "training": {"seed": 0, "effort": 1.0, "people": ["hugcdn2014-oxi/C1", "hugcdn2014-oxi/C10", "hugcdn2014-oxi/C11", "hugcdn2014-oxi/C13", "hugcdn2014-oxi/C14", "hugcdn2014-oxi/C16", "hugcdn2014-oxi/C17", "hugcdn2014-oxi/C19", "hugcdn2014-oxi/C2", "hugcdn2014-oxi/C20", "hugcdn2014-oxi/C22", "hugcdn2014-oxi/C23", "hugcdn2014-oxi/C25", "hugcdn2014-oxi/C26", "hugcdn2014-oxi/C28", "hugcdn2014-oxi/C29", "hugcdn2014-oxi/C31", "hugcdn2014-oxi/C32", "hugcdn2014-oxi/C34", "hugcdn2014-oxi/C35", "hugcdn2014-oxi/C37", "hugcdn2014-oxi/C38", "hugcdn2014-oxi/C4", "hugcdn2014-oxi/C5", "hugcdn2014-oxi/C7", "hugcdn2014-oxi/C8", "hugcdn2014-oxi/D1", "hugcdn2014-oxi/D10", "hugcdn2014-oxi/D11", "hugcdn2014-oxi/D13", "hugcdn2014-oxi/D14", "hugcdn2014-oxi/D16", "hugcdn2014-oxi/D17", "hugcdn2014-oxi/D19", "hugcdn2014-oxi/D2", "hugcdn2014-oxi/D20", "hugcdn2014-oxi/D22", "hugcdn2014-oxi/D23", "hugcdn2014-oxi/D25", "hugcdn2014-oxi/D26", "hugcdn2014-oxi/D28", "hugcdn2014-oxi/D29", "hugcdn2014-oxi/D31", "hugcdn2014-oxi/D32", "hugcdn2014-oxi/D34", "hugcdn2014-oxi/D4", "hugcdn2014-oxi/D5", "hugcdn2014-oxi/D7", "hugcdn2014-oxi/D8", "hugcdn2014-oxi/ND1", "hugcdn2014-oxi/ND10", "hugcdn2014-oxi/ND11", "hugcdn2014-oxi/ND2", "hugcdn2014-oxi/ND4", "hugcdn2014-oxi/ND5", "hugcdn2014-oxi/ND7", "hugcdn2014-oxi/ND8"], "variant": null, "databases": {"hugcdn2014-oxi": {"credit": "HuGCDN2014-OXI, Juliá-Serdá, Navarro-Esteva and Ravelo-García, CC BY 4.0, doi:10.17632/cdxs63gdzc.1", "records": "C1 C10 C11 C13 C14 C16 C17 C19 C2 C20 C22 C23 C25 C26 C28 C29 C31 C32 C34 C35 C37 C38 C4 C5 C7 C8 D1 D10 D11 D13 D14 D16 D17 D19 D2 D20 D22 D23 D25 D26 D28 D29 D31 D32 D34 D4 D5 D7 D8 ND1 ND10 ND11 ND2 ND4 ND5 ND7 ND8"}}, "sleep judged out of fold": false}, "threshold": 0.5, "description": "Boosted trees on the dips of SpO2 and the pulse's swings", "experimental": false, "context_after_min": 2, "context_before_min": 25}
oxygen-trees	1	{"ahi": {"curve": {"ahis": [0.0, 5.0, 15.0, 70.0], "most": 0.45, "least": 0.25, "shares": [0.0, 0.1149, 0.1724, 1.0]}, "slope": 82.202, "intercept": -2.474, "root_spread": 2.378}, "name": "oxygen-trees", "task": "apnea", "input": {"kind": "oxygen", "features": [], "feature_schema": null}, "format": 1, "sha256": "849956d8f256dd028df5bbcc2714a613c708da104d4e928ed5b18b22070eed38", "figures": {"groups": {"hugcdn2014-oxi": {"nights": 57, "people": 57, "figures": {"auc": {"low": 0.9243, "high": 0.9563, "value": 0.9424}, "kappa": {"low": 0.668, "high": 0.7668, "value": 0.7239}, "graded": {"low": 0.8596, "high": 0.9825, "value": 0.9298}, "scored": {"low": 0.9992, "high": 0.9999, "value": 0.9996}, "accuracy": {"low": 0.8798, "high": 0.9243, "value": 0.905}, "sensitivity": {"low": 0.6706, "high": 0.824, "value": 0.7531}, "specificity": {"low": 0.9295, "high": 0.9657, "value": 0.9503}, "healthy_normal": {"low": 0.8657, "high": 1.0, "value": 0.9615}, "healthy_over_15": {"low": 0.0, "high": 0.0, "value": 0.0}, "patients_over_15": {"low": 0.7302, "high": 1.0, "value": 0.8696}, "calibration_error": {"low": 0.0052, "high": 0.0241, "value": 0.0057}, "controls_under_15": {"low": 1.0, "high": 1.0, "value": 1.0}}, "minutes": 22782}, "hugcdn2014-oxi, ND": {"nights": 8, "people": 8, "figures": {"auc": {"low": 0.7699, "high": 0.8792, "value": 0.8376}, "kappa": {"low": 0.2835, "high": 0.4262, "value": 0.3638}, "graded": {"low": 0.625, "high": 1.0, "value": 0.875}, "scored": {"low": 0.998, "high": 1.0, "value": 0.9994}, "accuracy": {"low": 0.718, "high": 0.8078, "value": 0.7675}, "sensitivity": {"low": 0.2768, "high": 0.4272, "value": 0.3556}, "specificity": {"low": 0.9202, "high": 0.978, "value": 0.9542}, "calibration_error": {"low": 0.1036, "high": 0.1711, "value": 0.1321}}, "minutes": 3174}, "hugcdn2014-oxi, C and D": {"nights": 49, "people": 49, "figures": {"auc": {"low": 0.956, "high": 0.9719, "value": 0.9645}, "kappa": {"low": 0.7572, "high": 0.8153, "value": 0.7878}, "graded": {"low": 0.8668, "high": 1.0, "value": 0.9388}, "scored": {"low": 0.9992, "high": 0.9999, "value": 0.9996}, "accuracy": {"low": 0.9094, "high": 0.9452, "value": 0.9272}, "sensitivity": {"low": 0.7925, "high": 0.8829, "value": 0.8457}, "specificity": {"low": 0.9253, "high": 0.97, "value": 0.9498}, "healthy_normal": {"low": 0.88, "high": 1.0, "value": 0.9615}, "healthy_over_15": {"low": 0.0, "high": 0.0, "value": 0.0}, "patients_over_15": {"low": 0.717, "high": 1.0, "value": 0.8696}, "calibration_error": {"low": 0.0125, "high": 0.032, "value": 0.0175}, "controls_under_15": {"low": 1.0, "high": 1.0, "value": 1.0}}, "minutes": 19608}}, "protocol": "people left out in 4 folds"}, "version": "1", "training": {"seed": 0, "effort": 1.0, "people": ["hugcdn2014-oxi/C1", "hugcdn2014-oxi/C10", "hugcdn2014-oxi/C11", "hugcdn2014-oxi/C13", "hugcdn2014-oxi/C14", "hugcdn2014-oxi/C16", "hugcdn2014-oxi/C17", "hugcdn2014-oxi/C19", "hugcdn2014-oxi/C2", "hugcdn2014-oxi/C20", "hugcdn2014-oxi/C22", "hugcdn2014-oxi/C23", "hugcdn2014-oxi/C25", "hugcdn2014-oxi/C26", "hugcdn2014-oxi/C28", "hugcdn2014-oxi/C29", "hugcdn2014-oxi/C31", "hugcdn2014-oxi/C32", "hugcdn2014-oxi/C34", "hugcdn2014-oxi/C35", "hugcdn2014-oxi/C37", "hugcdn2014-oxi/C38", "hugcdn2014-oxi/C4", "hugcdn2014-oxi/C5", "hugcdn2014-oxi/C7", "hugcdn2014-oxi/C8", "hugcdn2014-oxi/D1", "hugcdn2014-oxi/D10", "hugcdn2014-oxi/D11", "hugcdn2014-oxi/D13", "hugcdn2014-oxi/D14", "hugcdn2014-oxi/D16", "hugcdn2014-oxi/D17", "hugcdn2014-oxi/D19", "hugcdn2014-oxi/D2", "hugcdn2014-oxi/D20", "hugcdn2014-oxi/D22", "hugcdn2014-oxi/D23", "hugcdn2014-oxi/D25", "hugcdn2014-oxi/D26", "hugcdn2014-oxi/D28", "hugcdn2014-oxi/D29", "hugcdn2014-oxi/D31", "hugcdn2014-oxi/D32", "hugcdn2014-oxi/D34", "hugcdn2014-oxi/D4", "hugcdn2014-oxi/D5", "hugcdn2014-oxi/D7", "hugcdn2014-oxi/D8", "hugcdn2014-oxi/ND1", "hugcdn2014-oxi/ND10", "hugcdn2014-oxi/ND11", "hugcdn2014-oxi/ND2", "hugcdn2014-oxi/ND4", "hugcdn2014-oxi/ND5", "hugcdn2014-oxi/ND7", "hugcdn2014-oxi/ND8"], "variant": null, "databases": {"hugcdn2014-oxi": {"credit": "HuGCDN2014-OXI, Juliá-Serdá, Navarro-Esteva and Ravelo-García, CC BY 4.0, doi:10.17632/cdxs63gdzc.1", "records": "C1 C10 C11 C13 C14 C16 C17 C19 C2 C20 C22 C23 C25 C26 C28 C29 C31 C32 C34 C35 C37 C38 C4 C5 C7 C8 D1 D10 D11 D13 D14 D16 D17 D19 D2 D20 D22 D23 D25 D26 D28 D29 D31 D32 D34 D4 D5 D7 D8 ND1 ND10 ND11 ND2 ND4 ND5 ND7 ND8"}}, "sleep judged out of fold": false}, "threshold": 0.5, "description": "Boosted trees on the dips of SpO2", "experimental": false, "context_after_min": 2, "context_before_min": 25}
sample-rhythm	1	{"ahi": {"curve": {"ahis": [0.0, 70.0], "most": 0.8, "least": 0.2, "shares": [0.0, 1.0]}, "slope": 80.0, "intercept": -3.0, "root_spread": 2.0}, "name": "sample-rhythm", "task": "apnea", "input": {"kind": "rhythm", "features": [], "feature_schema": null}, "format": 1, "sha256": "9bee5208ab468e8e46c8dad33effa013d3715adce10bb9165f8d14044710a8e3", "figures": {}, "version": "1", "training": {}, "threshold": 0.5, "description": "", "experimental": false, "context_after_min": 1, "context_before_min": 1}
\.


--
-- Data for Name: mqtt_beds; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.mqtt_beds (bed_id, announced_name, due_at) FROM stdin;
\.


--
-- Data for Name: night_arms; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.night_arms (bed_id, night, task, since, until, rollout_id, settled, first_scored_at) FROM stdin;
room-2	2026-01-10	apnea	2026-01-10 12:00:00+00	2026-01-11 12:00:00+00	\N	t	2026-01-10 22:20:10.476738+00
room-1	2026-01-10	apnea	2026-01-10 11:00:00+00	2026-01-11 11:00:00+00	\N	t	2026-01-10 22:20:13.955596+00
\.


--
-- Data for Name: night_starts; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.night_starts (bed_id, night, starts_at) FROM stdin;
\.


--
-- Data for Name: nights; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.nights (bed_id, night, ahi, ahi_low, ahi_high, severity, recorded_minutes, signal_minutes, scored_minutes, apnea_minutes, poor_minutes, model, model_version, experimental, final, stale_since, grew_at, morning_at, sleep_minutes, unreadable_minutes, slept_at, spo2_mean, spo2_lowest, below_90_min, odi3, odi4, changed_from) FROM stdin;
room-2	2026-01-10	\N	\N	\N	\N	20	20	20	20	0	oxygen-beats-trees	1	f	f	\N	2026-01-10 22:20:10.658084+00	2026-01-11 11:00:00+00	0	0	\N	94.215	90	0	51	51	\N
room-1	2026-01-10	\N	\N	\N	\N	20	20	15	15	0	rhythm-net	2	f	f	\N	2026-01-10 22:20:14.008815+00	2026-01-11 10:00:00+00	0	0	\N	\N	\N	\N	\N	\N	\N
\.


--
-- Data for Name: packed_nights; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.packed_nights (bed_id, night, layout, since, until, minutes, spo2, rest) FROM stdin;
room-2	2026-01-10	1	2026-01-10 12:00:00+00	2026-01-10 22:11:00.000001+00	\\x0068c4610800000000000000801a62504000000060173e2a40000000c018b9e53f02000000c01dc9ed3f000100ef57650800000000000000a0141c504000000080ec962a40000000400975ea3f02000000806ce3ee3f01010076eb68080000000000000020c4fe4f40000000e0fa7e294000000040453be83f0200000000d69cef3f010100fd7e6c0800000000000000c07403504000000040fd6b2940000000e0b3fee63f02000000405073ef3f010100841270080000000000000060b0a1504000000020045f28400000006082f8e03f02000000c05a25ee3f0101000ba6730800000000000000c0978e4f40000000000000f87f000000e060bce63f02000000206345ee3f010100923977080000000000000000d6b7504000000060f0bf2940000000e0c1d4e73f0200000080772aed3f01010019cd7a080000000000000020dd655040000000206f61284000000040df58eb3f0200000040dbe8ed3f010100a0607e0800000000000000404933514000000080e28c2940000000803c5aec3f02000000e0c9c8ee3f01010027f4810800000000000000e060825040000000000000f87f000000206660ea3f02000000c017eeee3f010100ae87850800000000000000e0d1705140000000000000f87f00000060b040ea3f020000008069eaee3f010100351b89080000000000000060c3a35140000000000000f87f000000805182ea3f0200000060c2daee3f0101	{"\\\\xc003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a0398039603930390038e038c0389038603840384038403840384038a03900396039c03a203a803ae03b403ba03c003c003c003c003c003c003c003c003","\\\\xc003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a0398039603930390038e038c0389038603840384038403840384038a03900396039c03a203a803ae03","\\\\xb403ba03c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a0398039603930390038e038c038903860384038403","\\\\x8403840384038a03900396039c03a203a803ae03b403ba03c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a03","\\\\x98039603930390038e038c0389038603840384038403840384038a03900396039c03a203a803ae03b403ba03c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403","\\\\xb103ae03ac03aa03a703a403a203a0039d039a0398039603930390038e038c0389038603840384038403840384038a03900396039c03a203a803ae03b403ba03c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003","\\\\xc003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a0398039603930390038e038c0389038603840384038403840384038a03900396039c03a203a803ae03b403ba03c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003","\\\\xc003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a0398039603930390038e038c0389038603840384038403840384038a03900396039c03a203a803ae03b403ba03c003c003c003c003c003c003c003c003","\\\\xc003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a0398039603930390038e038c0389038603840384038403840384038a03900396039c03a203a803ae03","\\\\xb403ba03c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a0398039603930390038e038c038903860384038403","\\\\x8403840384038a03900396039c03a203a803ae03b403ba03c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403b103ae03ac03aa03a703a403a203a0039d039a03","\\\\x98039603930390038e038c0389038603840384038403840384038a03900396039c03a203a803ae03b403ba03c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003c003be03bb03b803b603b403"}	{"pauses": [], "spo2_starts_us": [36000000000, 36060000000, 36120000000, 36180000000, 36240000000, 36300000000, 36360000000, 36420000000, 36480000000, 36540000000, 36600000000, 36660000000], "votes": [[[["rhythm-net", "2"], 12]], [[["oxygen-beats-trees", "1"], 12]]]}
room-1	2026-01-10	1	2026-01-10 11:00:00+00	2026-01-10 22:04:00.000001+00	\\x000c58380900000000000000c0a50d51400000002049e92840000000c098a8ee3f02000000e074ebeb3f00000093eb3b0900000000000000a0882a514000000060b0202a4000000060b88aef3f0200000080f604ed3f0100001a7f3f0900000000000000a0afb950400000006057d529400000000021bfef3f0200000000a069ed3f010000a11243090000000000000000c10f514000000040e4bb2840000000a094d4ef3f02000000c070a3ee3f01000028a6460900000000000000409e255140000000a02a59284000000000a8d7ef3f02000000c0586aef3f0100	{}	{"pauses": [], "spo2_starts_us": [], "votes": [[[["rhythm-net", "2"], 5]], [[null, 5]]]}
\.


--
-- Data for Name: past_tokens; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.past_tokens (sha256, bed_id) FROM stdin;
\.


--
-- Data for Name: rollout_calls; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.rollout_calls (rollout_id, minute, candidate, latency_ms, calls, asked, failed) FROM stdin;
1	2026-12-24 19:07:00+00	f	0	0	15	0
1	2026-12-24 19:07:00+00	f	16	1	0	0
1	2026-12-24 19:07:00+00	t	0	0	15	0
1	2026-12-24 19:07:00+00	t	4	1	0	0
\.


--
-- Data for Name: rollout_nights; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.rollout_nights (rollout_id, bed_id, night, live, candidate_asked, candidate_failed, stable_asked, stable_failed, stale_since, paired, agreed, unscored, candidate_positive, stable_positive, candidate_alerts, stable_alerts) FROM stdin;
1	room-1	2026-01-10	f	15	0	15	0	\N	15	0	0	0	15	0	1
\.


--
-- Data for Name: rollouts; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.rollouts (id, task, model, version, stable_model, stable_version, state, percent, limits, look_ahead_min, started_at, ended_at, reason, address, bundle_key) FROM stdin;
1	apnea	sample-rhythm	1	rhythm-net	2	aborted	0	{"max_errors": 0.02, "min_minutes": 240, "max_unscored": 0.2, "min_agreement": 0.7, "max_latency_ms": 1000.0, "max_rate_shift": 0.15, "start_within_s": 300.0, "max_alert_shift": 1.0}	1	2026-01-10 22:20:12.650911+00	2026-01-10 22:20:15.244206+00	The operator asked for it.	\N	TdMGCHyEC_HilNuCEOSxx84Y8SDd3a9iWqaoE5yLHjw
\.


--
-- Data for Name: run_shifts; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.run_shifts (bed_id, run, shift_s) FROM stdin;
\.


--
-- Data for Name: runs; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.runs (bed_id, run, started_at, sensor, newest_minute, ended) FROM stdin;
room-2	night	2026-01-10 22:00:00+00	rr	19	t
room-1	night	2026-01-10 22:00:00+00	ecg	21	f
\.


--
-- Data for Name: schema_migrations; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.schema_migrations (number, applied_at) FROM stdin;
1	2026-12-24 19:07:15.714341+00
2	2026-12-24 19:07:15.714341+00
3	2026-12-24 19:07:15.714341+00
4	2026-12-24 19:07:15.714341+00
5	2026-12-24 19:07:15.714341+00
6	2026-12-24 19:07:15.714341+00
7	2026-12-24 19:07:15.714341+00
8	2026-12-24 19:07:15.714341+00
9	2026-12-24 19:07:15.714341+00
10	2026-12-24 19:07:15.714341+00
11	2026-12-24 19:07:15.714341+00
\.


--
-- Data for Name: sessions; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.sessions (sha256, user_id, expires_at, may_reset_until) FROM stdin;
\.


--
-- Data for Name: sign_in_attempts; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.sign_in_attempts (sha256, attempts, expires_at) FROM stdin;
\.


--
-- Data for Name: sign_in_links; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.sign_in_links (sha256, user_id, expires_at, reusable) FROM stdin;
\.


--
-- Data for Name: treatments; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.treatments (bed_id, began_on, what) FROM stdin;
room-2	2026-01-10	<b>=1+1</b> "Ana"/#+
\.


--
-- Data for Name: uploads; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.uploads (id, bed_id, uploaded_at, figures, warnings, report) FROM stdin;
1	room-2	2026-01-10 22:00:00+00	{"ahi": null, "name": "recording", "odi3": 52.0, "odi4": 52.0, "model": "oxygen-trees", "night": null, "sleep": 1, "start": null, "reason": "A grade needs 240 scored minutes, which is four hours, and this night has 15.", "sensor": "spo2", "ahi_low": null, "ahi_high": null, "severity": null, "simulated": false, "spo2_mean": 94.18, "spo2_lowest": 90.0, "below_90_min": 0.0, "experimental": false, "apnea_minutes": 15, "model_version": "1", "sleep_minutes": 0, "scored_minutes": 15, "signal_minutes": 15, "recorded_minutes": 15, "unreadable_minutes": 0}	{"<b>=1+1</b> \\"Ana\\"/#+"}	{"format": 1, "notice": "Bedside is a screening aid, not a medical device. This is not a diagnosis.", "name": "recording", "start": null, "sensor": "spo2", "simulated": false, "ahi": null, "ahi_range": null, "severity": null, "reason": "A grade needs 240 scored minutes, which is four hours, and this night has 15.", "model": "oxygen-trees", "model_version": "1", "experimental": false, "threshold": 0.5, "sleep_minutes": 0, "oxygen": {"mean": 94.18, "lowest": 90.0, "below_90_min": 0.0, "odi3": 52.0, "odi4": 52.0, "recorded_min": 15.0}, "periods": [], "alerts": [], "pauses": [], "minutes": [{"state": "ok", "probability": 0.5910519361495972, "apnea": true, "heart_rate_bpm": null, "breathing_rate_bpm": null, "asleep": null, "rhythm": null, "spo2_mean": 93.9, "spo2_lowest": 90.0, "heart_unread": false}, {"state": "ok", "probability": 0.8756431341171265, "apnea": true, "heart_rate_bpm": null, "breathing_rate_bpm": null, "asleep": null, "rhythm": null, "spo2_mean": 93.9, "spo2_lowest": 90.0, "heart_unread": false}, {"state": "ok", "probability": 0.8386558294296265, "apnea": true, "heart_rate_bpm": null, "breathing_rate_bpm": null, "asleep": null, "rhythm": null, "spo2_mean": 94.6, "spo2_lowest": 90.0, "heart_unread": false}, {"state": "ok", "probability": 0.8715734481811523, "apnea": true, "heart_rate_bpm": null, "breathing_rate_bpm": null, "asleep": null, "rhythm": null, "spo2_mean": 94.8, "spo2_lowest": 90.0, "heart_unread": false}, {"state": "ok", "probability": 0.8106017112731934, "apnea": true, "heart_rate_bpm": null, "breathing_rate_bpm": null, "asleep": null, "rhythm": null, "spo2_mean": 94.3, "spo2_lowest": 90.0, "heart_unread": false}, {"state": "ok", "probability": 0.8259552121162415, "apnea": true, "heart_rate_bpm": null, "breathing_rate_bpm": null, "asleep": null, "rhythm": null, "spo2_mean": 94.0, "spo2_lowest": 90.0, "heart_unread": false}, {"state": "ok", "probability": 0.823611855506897, "apnea": true, "heart_rate_bpm": null, "breathing_rate_bpm": null, "asleep": null, "rhythm": null, "spo2_mean": 93.9, "spo2_lowest": 90.0, "heart_unread": false}, {"state": "ok", "probability": 0.7872265577316284, "apnea": true, "heart_rate_bpm": null, "breathing_rate_bpm": null, "asleep": null, "rhythm": null, "spo2_mean": 93.9, "spo2_lowest": 90.0, "heart_unread": false}, {"state": "ok", "probability": 0.9263651967048645, "apnea": true, "heart_rate_bpm": null, "breathing_rate_bpm": null, "asleep": null, "rhythm": null, "spo2_mean": 93.9, "spo2_lowest": 90.0, "heart_unread": false}, {"state": "ok", "probability": 0.8854382038116455, "apnea": true, "heart_rate_bpm": null, "breathing_rate_bpm": null, "asleep": null, "rhythm": null, "spo2_mean": 94.6, "spo2_lowest": 90.0, "heart_unread": false}, {"state": "ok", "probability": 0.899847149848938, "apnea": true, "heart_rate_bpm": null, "breathing_rate_bpm": null, "asleep": null, "rhythm": null, "spo2_mean": 94.8, "spo2_lowest": 90.0, "heart_unread": false}, {"state": "ok", "probability": 0.8401660323143005, "apnea": true, "heart_rate_bpm": null, "breathing_rate_bpm": null, "asleep": null, "rhythm": null, "spo2_mean": 94.3, "spo2_lowest": 90.0, "heart_unread": false}, {"state": "ok", "probability": 0.8325201272964478, "apnea": true, "heart_rate_bpm": null, "breathing_rate_bpm": null, "asleep": null, "rhythm": null, "spo2_mean": 94.0, "spo2_lowest": 90.0, "heart_unread": false}, {"state": "ok", "probability": 0.8298264741897583, "apnea": true, "heart_rate_bpm": null, "breathing_rate_bpm": null, "asleep": null, "rhythm": null, "spo2_mean": 93.9, "spo2_lowest": 90.0, "heart_unread": false}, {"state": "ok", "probability": 0.9096119403839111, "apnea": true, "heart_rate_bpm": null, "breathing_rate_bpm": null, "asleep": null, "rhythm": null, "spo2_mean": 93.9, "spo2_lowest": 90.0, "heart_unread": false}], "beats_s": [], "spo2": [96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 95.8, 95.5, 95.2, 95.0, 94.8, 94.5, 94.2, 94.0, 93.8, 93.5, 93.2, 93.0, 92.8, 92.5, 92.2, 92.0, 91.8, 91.5, 91.2, 91.0, 90.8, 90.5, 90.2, 90.0, 90.0, 90.0, 90.0, 90.0, 90.6, 91.2, 91.8, 92.4, 93.0, 93.6, 94.2, 94.8, 95.4, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 95.8, 95.5, 95.2, 95.0, 94.8, 94.5, 94.2, 94.0, 93.8, 93.5, 93.2, 93.0, 92.8, 92.5, 92.2, 92.0, 91.8, 91.5, 91.2, 91.0, 90.8, 90.5, 90.2, 90.0, 90.0, 90.0, 90.0, 90.0, 90.6, 91.2, 91.8, 92.4, 93.0, 93.6, 94.2, 94.8, 95.4, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 95.8, 95.5, 95.2, 95.0, 94.8, 94.5, 94.2, 94.0, 93.8, 93.5, 93.2, 93.0, 92.8, 92.5, 92.2, 92.0, 91.8, 91.5, 91.2, 91.0, 90.8, 90.5, 90.2, 90.0, 90.0, 90.0, 90.0, 90.0, 90.6, 91.2, 91.8, 92.4, 93.0, 93.6, 94.2, 94.8, 95.4, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 95.8, 95.5, 95.2, 95.0, 94.8, 94.5, 94.2, 94.0, 93.8, 93.5, 93.2, 93.0, 92.8, 92.5, 92.2, 92.0, 91.8, 91.5, 91.2, 91.0, 90.8, 90.5, 90.2, 90.0, 90.0, 90.0, 90.0, 90.0, 90.6, 91.2, 91.8, 92.4, 93.0, 93.6, 94.2, 94.8, 95.4, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 95.8, 95.5, 95.2, 95.0, 94.8, 94.5, 94.2, 94.0, 93.8, 93.5, 93.2, 93.0, 92.8, 92.5, 92.2, 92.0, 91.8, 91.5, 91.2, 91.0, 90.8, 90.5, 90.2, 90.0, 90.0, 90.0, 90.0, 90.0, 90.6, 91.2, 91.8, 92.4, 93.0, 93.6, 94.2, 94.8, 95.4, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 95.8, 95.5, 95.2, 95.0, 94.8, 94.5, 94.2, 94.0, 93.8, 93.5, 93.2, 93.0, 92.8, 92.5, 92.2, 92.0, 91.8, 91.5, 91.2, 91.0, 90.8, 90.5, 90.2, 90.0, 90.0, 90.0, 90.0, 90.0, 90.6, 91.2, 91.8, 92.4, 93.0, 93.6, 94.2, 94.8, 95.4, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 95.8, 95.5, 95.2, 95.0, 94.8, 94.5, 94.2, 94.0, 93.8, 93.5, 93.2, 93.0, 92.8, 92.5, 92.2, 92.0, 91.8, 91.5, 91.2, 91.0, 90.8, 90.5, 90.2, 90.0, 90.0, 90.0, 90.0, 90.0, 90.6, 91.2, 91.8, 92.4, 93.0, 93.6, 94.2, 94.8, 95.4, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 95.8, 95.5, 95.2, 95.0, 94.8, 94.5, 94.2, 94.0, 93.8, 93.5, 93.2, 93.0, 92.8, 92.5, 92.2, 92.0, 91.8, 91.5, 91.2, 91.0, 90.8, 90.5, 90.2, 90.0, 90.0, 90.0, 90.0, 90.0, 90.6, 91.2, 91.8, 92.4, 93.0, 93.6, 94.2, 94.8, 95.4, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 95.8, 95.5, 95.2, 95.0, 94.8, 94.5, 94.2, 94.0, 93.8, 93.5, 93.2, 93.0, 92.8, 92.5, 92.2, 92.0, 91.8, 91.5, 91.2, 91.0, 90.8, 90.5, 90.2, 90.0, 90.0, 90.0, 90.0, 90.0, 90.6, 91.2, 91.8, 92.4, 93.0, 93.6, 94.2, 94.8, 95.4, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 95.8, 95.5, 95.2, 95.0, 94.8, 94.5, 94.2, 94.0, 93.8, 93.5, 93.2, 93.0, 92.8, 92.5, 92.2, 92.0, 91.8, 91.5, 91.2, 91.0, 90.8, 90.5, 90.2, 90.0, 90.0, 90.0, 90.0, 90.0, 90.6, 91.2, 91.8, 92.4, 93.0, 93.6, 94.2, 94.8, 95.4, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 95.8, 95.5, 95.2, 95.0, 94.8, 94.5, 94.2, 94.0, 93.8, 93.5, 93.2, 93.0, 92.8, 92.5, 92.2, 92.0, 91.8, 91.5, 91.2, 91.0, 90.8, 90.5, 90.2, 90.0, 90.0, 90.0, 90.0, 90.0, 90.6, 91.2, 91.8, 92.4, 93.0, 93.6, 94.2, 94.8, 95.4, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 95.8, 95.5, 95.2, 95.0, 94.8, 94.5, 94.2, 94.0, 93.8, 93.5, 93.2, 93.0, 92.8, 92.5, 92.2, 92.0, 91.8, 91.5, 91.2, 91.0, 90.8, 90.5, 90.2, 90.0, 90.0, 90.0, 90.0, 90.0, 90.6, 91.2, 91.8, 92.4, 93.0, 93.6, 94.2, 94.8, 95.4, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 95.8, 95.5, 95.2, 95.0, 94.8, 94.5, 94.2, 94.0, 93.8, 93.5, 93.2, 93.0, 92.8, 92.5, 92.2, 92.0, 91.8, 91.5, 91.2, 91.0, 90.8, 90.5, 90.2, 90.0, 90.0, 90.0, 90.0, 90.0, 90.6, 91.2, 91.8, 92.4, 93.0, 93.6, 94.2, 94.8, 95.4, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0, 96.0]}
\.


--
-- Data for Name: user_beds; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.user_beds (user_id, bed_id, invited) FROM stdin;
1	room-1	f
\.


--
-- Data for Name: users; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.users (id, login, operator, password_hash, created_at) FROM stdin;
1	caregiver	f	$argon2id$v=19$m=65536,t=3,p=4$iVxJgZzNDe2snQfat3vHgA$rHgpgeT5SLokkdxeNWAXFDGKQpCGbOOb3mCjePyPmXU	2026-12-24 19:07:23.986855+00
\.


--
-- Data for Name: verdicts_20251201; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.verdicts_20251201 (bed_id, starts_at, run, task, shadow, model, version, probability, positive, pauses, scored_at, sleep, rhythm, oxygen_model, oxygen_version, beats_probability, beats_positive) FROM stdin;
\.


--
-- Data for Name: verdicts_20251208; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.verdicts_20251208 (bed_id, starts_at, run, task, shadow, model, version, probability, positive, pauses, scored_at, sleep, rhythm, oxygen_model, oxygen_version, beats_probability, beats_positive) FROM stdin;
\.


--
-- Data for Name: verdicts_20251215; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.verdicts_20251215 (bed_id, starts_at, run, task, shadow, model, version, probability, positive, pauses, scored_at, sleep, rhythm, oxygen_model, oxygen_version, beats_probability, beats_positive) FROM stdin;
\.


--
-- Data for Name: verdicts_20251222; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.verdicts_20251222 (bed_id, starts_at, run, task, shadow, model, version, probability, positive, pauses, scored_at, sleep, rhythm, oxygen_model, oxygen_version, beats_probability, beats_positive) FROM stdin;
\.


--
-- Data for Name: verdicts_20251229; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.verdicts_20251229 (bed_id, starts_at, run, task, shadow, model, version, probability, positive, pauses, scored_at, sleep, rhythm, oxygen_model, oxygen_version, beats_probability, beats_positive) FROM stdin;
\.


--
-- Data for Name: verdicts_20260105; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.verdicts_20260105 (bed_id, starts_at, run, task, shadow, model, version, probability, positive, pauses, scored_at, sleep, rhythm, oxygen_model, oxygen_version, beats_probability, beats_positive) FROM stdin;
room-2	2026-01-10 22:00:00+00	night	apnea	f	rhythm-net	2	0.6788448095321655	t	[]	2026-01-10 22:20:10.650367+00	0.9308003187179565	\N	oxygen-beats-trees	1	0.07366862893104553	f
room-2	2026-01-10 22:01:00+00	night	apnea	f	rhythm-net	2	0.8267866373062134	t	[]	2026-01-10 22:20:10.650367+00	0.965261697769165	regular	oxygen-beats-trees	1	0.039329320192337036	f
room-2	2026-01-10 22:02:00+00	night	apnea	f	rhythm-net	2	0.7572351694107056	t	[]	2026-01-10 22:20:10.650367+00	0.9878950119018555	regular	oxygen-beats-trees	1	0.023722857236862183	f
room-2	2026-01-10 22:03:00+00	night	apnea	f	rhythm-net	2	0.7185916304588318	t	[]	2026-01-10 22:20:10.650367+00	0.9828263521194458	regular	oxygen-beats-trees	1	0.020659655332565308	f
room-2	2026-01-10 22:04:00+00	night	apnea	f	rhythm-net	2	0.5303356051445007	t	[]	2026-01-10 22:20:10.650367+00	0.9420598745346069	regular	oxygen-beats-trees	1	0.053460508584976196	f
room-2	2026-01-10 22:05:00+00	night	apnea	f	rhythm-net	2	0.7104954123497009	t	[]	2026-01-10 22:20:10.650367+00	0.9459701180458069	regular	oxygen-beats-trees	1	0.18579325079917908	f
room-2	2026-01-10 22:06:00+00	night	apnea	f	rhythm-net	2	0.7447213530540466	t	[]	2026-01-10 22:20:10.650367+00	0.9114339351654053	regular	oxygen-beats-trees	1	0.39874815940856934	f
room-2	2026-01-10 22:07:00+00	night	apnea	f	rhythm-net	2	0.8545986413955688	t	[]	2026-01-10 22:20:10.650367+00	0.934674859046936	regular	oxygen-beats-trees	1	0.7880029082298279	t
room-2	2026-01-10 22:08:00+00	night	apnea	f	rhythm-net	2	0.8860151767730713	t	[]	2026-01-10 22:20:10.650367+00	0.9620103240013123	regular	oxygen-beats-trees	1	0.921061098575592	t
room-2	2026-01-10 22:09:00+00	night	apnea	f	rhythm-net	2	0.8242674469947815	t	[]	2026-01-10 22:20:10.650367+00	0.9665640592575073	regular	oxygen-beats-trees	1	0.9585369825363159	t
room-2	2026-01-10 22:10:00+00	night	apnea	f	rhythm-net	2	0.8203966021537781	t	[]	2026-01-10 22:20:10.650367+00	0.9661147594451904	regular	oxygen-beats-trees	1	0.9730234146118164	t
room-2	2026-01-10 22:11:00+00	night	apnea	f	rhythm-net	2	0.8284080028533936	t	[]	2026-01-10 22:20:10.650367+00	0.9642040133476257	regular	oxygen-beats-trees	1	0.9695179462432861	t
room-2	2026-01-10 22:12:00+00	night	apnea	f	rhythm-net	2	0.7828437089920044	t	[]	2026-01-10 22:20:10.650367+00	0.9773679971694946	regular	oxygen-beats-trees	1	0.9766618609428406	t
room-2	2026-01-10 22:13:00+00	night	apnea	f	rhythm-net	2	0.8041743636131287	t	[]	2026-01-10 22:20:10.650367+00	0.968114972114563	regular	oxygen-beats-trees	1	0.9707478284835815	t
room-2	2026-01-10 22:14:00+00	night	apnea	f	rhythm-net	2	0.76021409034729	t	[]	2026-01-10 22:20:10.650367+00	0.9718739986419678	regular	oxygen-beats-trees	1	0.9466170072555542	t
room-2	2026-01-10 22:15:00+00	night	apnea	f	rhythm-net	2	0.9135816097259521	t	[]	2026-01-10 22:20:10.650367+00	0.9586954712867737	regular	oxygen-beats-trees	1	0.9138489961624146	t
room-2	2026-01-10 22:16:00+00	night	apnea	f	rhythm-net	2	0.9006469249725342	t	[]	2026-01-10 22:20:10.650367+00	0.9146231412887573	regular	oxygen-beats-trees	1	0.7166104912757874	t
room-2	2026-01-10 22:17:00+00	night	apnea	f	rhythm-net	2	0.8898850679397583	t	[]	2026-01-10 22:20:10.650367+00	0.9516335725784302	regular	oxygen-beats-trees	1	0.6078880429267883	t
room-2	2026-01-10 22:18:00+00	night	apnea	f	rhythm-net	2	0.7014718055725098	t	[]	2026-01-10 22:20:10.650367+00	0.94114089012146	regular	oxygen-beats-trees	1	0.31338804960250854	f
room-2	2026-01-10 22:19:00+00	night	apnea	f	rhythm-net	2	0.6429682374000549	t	[]	2026-01-10 22:20:10.650367+00	0.933173656463623	regular	oxygen-beats-trees	1	0.13010674715042114	f
room-1	2026-01-10 22:00:00+00	night	apnea	f	rhythm-net	2	0.9580806493759155	t	[]	2026-01-10 22:20:14.001948+00	0.872492253780365	\N	\N	\N	\N	\N
room-1	2026-01-10 22:01:00+00	night	apnea	f	rhythm-net	2	0.9856836199760437	t	[]	2026-01-10 22:20:14.001948+00	0.9068558216094971	regular	\N	\N	\N	\N
room-1	2026-01-10 22:02:00+00	night	apnea	f	rhythm-net	2	0.9920811653137207	t	[]	2026-01-10 22:20:14.001948+00	0.9191436767578125	regular	\N	\N	\N	\N
room-1	2026-01-10 22:03:00+00	night	apnea	f	rhythm-net	2	0.9946997761726379	t	[]	2026-01-10 22:20:14.001948+00	0.9574512243270874	regular	\N	\N	\N	\N
room-1	2026-01-10 22:04:00+00	night	apnea	f	rhythm-net	2	0.9950752258300781	t	[]	2026-01-10 22:20:14.001948+00	0.9817317724227905	regular	\N	\N	\N	\N
room-1	2026-01-10 22:05:00+00	night	apnea	f	rhythm-net	2	0.9945527911186218	t	[]	2026-01-10 22:20:14.001948+00	0.9881643056869507	regular	\N	\N	\N	\N
room-1	2026-01-10 22:06:00+00	night	apnea	f	rhythm-net	2	0.9906686544418335	t	[]	2026-01-10 22:20:14.001948+00	0.9822277426719666	regular	\N	\N	\N	\N
room-1	2026-01-10 22:07:00+00	night	apnea	f	rhythm-net	2	0.9893069267272949	t	[]	2026-01-10 22:20:14.001948+00	0.9706314206123352	regular	\N	\N	\N	\N
room-1	2026-01-10 22:08:00+00	night	apnea	f	rhythm-net	2	0.990985631942749	t	[]	2026-01-10 22:20:14.001948+00	0.9638608694076538	regular	\N	\N	\N	\N
room-1	2026-01-10 22:09:00+00	night	apnea	f	rhythm-net	2	0.9881583452224731	t	[]	2026-01-10 22:20:14.001948+00	0.9716466665267944	regular	\N	\N	\N	\N
room-1	2026-01-10 22:10:00+00	night	apnea	f	rhythm-net	2	0.9862667918205261	t	[]	2026-01-10 22:20:14.001948+00	0.9769872426986694	regular	\N	\N	\N	\N
room-1	2026-01-10 22:11:00+00	night	apnea	f	rhythm-net	2	0.982047438621521	t	[]	2026-01-10 22:20:14.001948+00	0.9603455066680908	regular	\N	\N	\N	\N
room-1	2026-01-10 22:12:00+00	night	apnea	f	rhythm-net	2	0.9815006256103516	t	[]	2026-01-10 22:20:14.001948+00	0.966552734375	regular	\N	\N	\N	\N
room-1	2026-01-10 22:13:00+00	night	apnea	f	rhythm-net	2	0.984074056148529	t	[]	2026-01-10 22:20:14.001948+00	0.9842426776885986	regular	\N	\N	\N	\N
room-1	2026-01-10 22:14:00+00	night	apnea	f	rhythm-net	2	0.9822933673858643	t	[]	2026-01-10 22:20:14.001948+00	0.97743821144104	regular	\N	\N	\N	\N
room-1	2026-01-10 22:00:00+00	night	apnea	t	sample-rhythm	1	0.40329617261886597	f	[]	2026-01-10 22:20:14.575806+00	0.872492253780365	\N	\N	\N	\N	\N
room-1	2026-01-10 22:01:00+00	night	apnea	t	sample-rhythm	1	0.4294990003108978	f	[]	2026-01-10 22:20:14.575806+00	0.9068558216094971	regular	\N	\N	\N	\N
room-1	2026-01-10 22:02:00+00	night	apnea	t	sample-rhythm	1	0.46402406692504883	f	[]	2026-01-10 22:20:14.575806+00	0.9191436767578125	regular	\N	\N	\N	\N
room-1	2026-01-10 22:03:00+00	night	apnea	t	sample-rhythm	1	0.4305149018764496	f	[]	2026-01-10 22:20:14.575806+00	0.9574512243270874	regular	\N	\N	\N	\N
room-1	2026-01-10 22:04:00+00	night	apnea	t	sample-rhythm	1	0.4253044128417969	f	[]	2026-01-10 22:20:14.575806+00	0.9817317724227905	regular	\N	\N	\N	\N
room-1	2026-01-10 22:05:00+00	night	apnea	t	sample-rhythm	1	0.46680375933647156	f	[]	2026-01-10 22:20:14.575806+00	0.9881643056869507	regular	\N	\N	\N	\N
room-1	2026-01-10 22:06:00+00	night	apnea	t	sample-rhythm	1	0.465991348028183	f	[]	2026-01-10 22:20:14.575806+00	0.9822277426719666	regular	\N	\N	\N	\N
room-1	2026-01-10 22:07:00+00	night	apnea	t	sample-rhythm	1	0.41617462038993835	f	[]	2026-01-10 22:20:14.575806+00	0.9706314206123352	regular	\N	\N	\N	\N
room-1	2026-01-10 22:08:00+00	night	apnea	t	sample-rhythm	1	0.45358601212501526	f	[]	2026-01-10 22:20:14.575806+00	0.9638608694076538	regular	\N	\N	\N	\N
room-1	2026-01-10 22:09:00+00	night	apnea	t	sample-rhythm	1	0.445480614900589	f	[]	2026-01-10 22:20:14.575806+00	0.9716466665267944	regular	\N	\N	\N	\N
room-1	2026-01-10 22:10:00+00	night	apnea	t	sample-rhythm	1	0.4486847519874573	f	[]	2026-01-10 22:20:14.575806+00	0.9769872426986694	regular	\N	\N	\N	\N
room-1	2026-01-10 22:11:00+00	night	apnea	t	sample-rhythm	1	0.4454697072505951	f	[]	2026-01-10 22:20:14.575806+00	0.9603455066680908	regular	\N	\N	\N	\N
room-1	2026-01-10 22:12:00+00	night	apnea	t	sample-rhythm	1	0.4395785331726074	f	[]	2026-01-10 22:20:14.575806+00	0.966552734375	regular	\N	\N	\N	\N
room-1	2026-01-10 22:13:00+00	night	apnea	t	sample-rhythm	1	0.46623221039772034	f	[]	2026-01-10 22:20:14.575806+00	0.9842426776885986	regular	\N	\N	\N	\N
room-1	2026-01-10 22:14:00+00	night	apnea	t	sample-rhythm	1	0.434982031583786	f	[]	2026-01-10 22:20:14.575806+00	0.97743821144104	regular	\N	\N	\N	\N
\.


--
-- Data for Name: verdicts_20260112; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.verdicts_20260112 (bed_id, starts_at, run, task, shadow, model, version, probability, positive, pauses, scored_at, sleep, rhythm, oxygen_model, oxygen_version, beats_probability, beats_positive) FROM stdin;
\.


--
-- Data for Name: verdicts_20260119; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.verdicts_20260119 (bed_id, starts_at, run, task, shadow, model, version, probability, positive, pauses, scored_at, sleep, rhythm, oxygen_model, oxygen_version, beats_probability, beats_positive) FROM stdin;
\.


--
-- Data for Name: verdicts_other; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.verdicts_other (bed_id, starts_at, run, task, shadow, model, version, probability, positive, pauses, scored_at, sleep, rhythm, oxygen_model, oxygen_version, beats_probability, beats_positive) FROM stdin;
\.


--
-- Name: alerts_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.alerts_id_seq', 1, true);


--
-- Name: arrivals_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.arrivals_id_seq', 42, true);


--
-- Name: attempts_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.attempts_id_seq', 1, true);


--
-- Name: audit_log_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.audit_log_id_seq', 11, true);


--
-- Name: changed_nights_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.changed_nights_id_seq', 2, true);


--
-- Name: contacts_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.contacts_id_seq', 1, true);


--
-- Name: deliveries_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.deliveries_id_seq', 1, true);


--
-- Name: invitations_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.invitations_id_seq', 1, false);


--
-- Name: rollouts_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.rollouts_id_seq', 1, true);


--
-- Name: uploads_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.uploads_id_seq', 1, true);


--
-- Name: users_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.users_id_seq', 1, true);


--
-- Name: ack_links ack_links_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.ack_links
    ADD CONSTRAINT ack_links_pkey PRIMARY KEY (sha256);


--
-- Name: alerting_outages alerting_outages_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.alerting_outages
    ADD CONSTRAINT alerting_outages_pkey PRIMARY KEY (since);


--
-- Name: alerts alerts_bed_id_night_kind_at_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.alerts
    ADD CONSTRAINT alerts_bed_id_night_kind_at_key UNIQUE (bed_id, night, kind, at);


--
-- Name: alerts alerts_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.alerts
    ADD CONSTRAINT alerts_pkey PRIMARY KEY (id);


--
-- Name: arrivals arrivals_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.arrivals
    ADD CONSTRAINT arrivals_pkey PRIMARY KEY (id);


--
-- Name: attempts attempts_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.attempts
    ADD CONSTRAINT attempts_pkey PRIMARY KEY (id);


--
-- Name: audit_log audit_log_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.audit_log
    ADD CONSTRAINT audit_log_pkey PRIMARY KEY (id);


--
-- Name: bed_tokens bed_tokens_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.bed_tokens
    ADD CONSTRAINT bed_tokens_pkey PRIMARY KEY (sha256);


--
-- Name: beds beds_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.beds
    ADD CONSTRAINT beds_pkey PRIMARY KEY (id);


--
-- Name: bundles bundles_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.bundles
    ADD CONSTRAINT bundles_pkey PRIMARY KEY (name, version);


--
-- Name: changed_nights changed_nights_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.changed_nights
    ADD CONSTRAINT changed_nights_pkey PRIMARY KEY (id);


--
-- Name: configured_models configured_models_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.configured_models
    ADD CONSTRAINT configured_models_pkey PRIMARY KEY (task);


--
-- Name: contacts contacts_bed_id_name_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.contacts
    ADD CONSTRAINT contacts_bed_id_name_key UNIQUE (bed_id, name);


--
-- Name: contacts contacts_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.contacts
    ADD CONSTRAINT contacts_pkey PRIMARY KEY (id);


--
-- Name: deliveries deliveries_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT deliveries_pkey PRIMARY KEY (id);


--
-- Name: epochs epochs_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.epochs
    ADD CONSTRAINT epochs_pkey PRIMARY KEY (bed_id, starts_at, run);


--
-- Name: epochs_20251201 epochs_20251201_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.epochs_20251201
    ADD CONSTRAINT epochs_20251201_pkey PRIMARY KEY (bed_id, starts_at, run);


--
-- Name: epochs_20251208 epochs_20251208_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.epochs_20251208
    ADD CONSTRAINT epochs_20251208_pkey PRIMARY KEY (bed_id, starts_at, run);


--
-- Name: epochs_20251215 epochs_20251215_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.epochs_20251215
    ADD CONSTRAINT epochs_20251215_pkey PRIMARY KEY (bed_id, starts_at, run);


--
-- Name: epochs_20251222 epochs_20251222_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.epochs_20251222
    ADD CONSTRAINT epochs_20251222_pkey PRIMARY KEY (bed_id, starts_at, run);


--
-- Name: epochs_20251229 epochs_20251229_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.epochs_20251229
    ADD CONSTRAINT epochs_20251229_pkey PRIMARY KEY (bed_id, starts_at, run);


--
-- Name: epochs_20260105 epochs_20260105_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.epochs_20260105
    ADD CONSTRAINT epochs_20260105_pkey PRIMARY KEY (bed_id, starts_at, run);


--
-- Name: epochs_20260112 epochs_20260112_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.epochs_20260112
    ADD CONSTRAINT epochs_20260112_pkey PRIMARY KEY (bed_id, starts_at, run);


--
-- Name: epochs_20260119 epochs_20260119_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.epochs_20260119
    ADD CONSTRAINT epochs_20260119_pkey PRIMARY KEY (bed_id, starts_at, run);


--
-- Name: epochs_other epochs_other_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.epochs_other
    ADD CONSTRAINT epochs_other_pkey PRIMARY KEY (bed_id, starts_at, run);


--
-- Name: gateway_clocks gateway_clocks_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.gateway_clocks
    ADD CONSTRAINT gateway_clocks_pkey PRIMARY KEY (bed_id);


--
-- Name: invitations invitations_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.invitations
    ADD CONSTRAINT invitations_pkey PRIMARY KEY (id);


--
-- Name: invitations invitations_sha256_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.invitations
    ADD CONSTRAINT invitations_sha256_key UNIQUE (sha256);


--
-- Name: local_gateways local_gateways_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.local_gateways
    ADD CONSTRAINT local_gateways_pkey PRIMARY KEY (bed_id);


--
-- Name: look_ahead_waits look_ahead_waits_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.look_ahead_waits
    ADD CONSTRAINT look_ahead_waits_pkey PRIMARY KEY (bed_id, run);


--
-- Name: model_specs model_specs_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.model_specs
    ADD CONSTRAINT model_specs_pkey PRIMARY KEY (name, version);


--
-- Name: mqtt_beds mqtt_beds_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.mqtt_beds
    ADD CONSTRAINT mqtt_beds_pkey PRIMARY KEY (bed_id);


--
-- Name: night_arms night_arms_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.night_arms
    ADD CONSTRAINT night_arms_pkey PRIMARY KEY (bed_id, night, task);


--
-- Name: night_starts night_starts_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.night_starts
    ADD CONSTRAINT night_starts_pkey PRIMARY KEY (bed_id, night);


--
-- Name: nights nights_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.nights
    ADD CONSTRAINT nights_pkey PRIMARY KEY (bed_id, night);


--
-- Name: packed_nights packed_nights_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.packed_nights
    ADD CONSTRAINT packed_nights_pkey PRIMARY KEY (bed_id, night);


--
-- Name: past_tokens past_tokens_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.past_tokens
    ADD CONSTRAINT past_tokens_pkey PRIMARY KEY (sha256);


--
-- Name: rollout_calls rollout_calls_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.rollout_calls
    ADD CONSTRAINT rollout_calls_pkey PRIMARY KEY (rollout_id, minute, candidate, latency_ms);


--
-- Name: rollout_nights rollout_nights_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.rollout_nights
    ADD CONSTRAINT rollout_nights_pkey PRIMARY KEY (rollout_id, bed_id, night);


--
-- Name: rollouts rollouts_bundle_key_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.rollouts
    ADD CONSTRAINT rollouts_bundle_key_key UNIQUE (bundle_key);


--
-- Name: rollouts rollouts_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.rollouts
    ADD CONSTRAINT rollouts_pkey PRIMARY KEY (id);


--
-- Name: run_shifts run_shifts_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.run_shifts
    ADD CONSTRAINT run_shifts_pkey PRIMARY KEY (bed_id, run);


--
-- Name: runs runs_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.runs
    ADD CONSTRAINT runs_pkey PRIMARY KEY (bed_id, run);


--
-- Name: schema_migrations schema_migrations_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.schema_migrations
    ADD CONSTRAINT schema_migrations_pkey PRIMARY KEY (number);


--
-- Name: sessions sessions_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT sessions_pkey PRIMARY KEY (sha256);


--
-- Name: sign_in_attempts sign_in_attempts_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.sign_in_attempts
    ADD CONSTRAINT sign_in_attempts_pkey PRIMARY KEY (sha256);


--
-- Name: sign_in_links sign_in_links_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.sign_in_links
    ADD CONSTRAINT sign_in_links_pkey PRIMARY KEY (sha256);


--
-- Name: treatments treatments_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.treatments
    ADD CONSTRAINT treatments_pkey PRIMARY KEY (bed_id);


--
-- Name: uploads uploads_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.uploads
    ADD CONSTRAINT uploads_pkey PRIMARY KEY (id);


--
-- Name: user_beds user_beds_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.user_beds
    ADD CONSTRAINT user_beds_pkey PRIMARY KEY (user_id, bed_id);


--
-- Name: users users_login_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.users
    ADD CONSTRAINT users_login_key UNIQUE (login);


--
-- Name: users users_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.users
    ADD CONSTRAINT users_pkey PRIMARY KEY (id);


--
-- Name: verdicts verdicts_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.verdicts
    ADD CONSTRAINT verdicts_pkey PRIMARY KEY (bed_id, starts_at, run, task, shadow);


--
-- Name: verdicts_20251201 verdicts_20251201_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.verdicts_20251201
    ADD CONSTRAINT verdicts_20251201_pkey PRIMARY KEY (bed_id, starts_at, run, task, shadow);


--
-- Name: verdicts_20251208 verdicts_20251208_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.verdicts_20251208
    ADD CONSTRAINT verdicts_20251208_pkey PRIMARY KEY (bed_id, starts_at, run, task, shadow);


--
-- Name: verdicts_20251215 verdicts_20251215_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.verdicts_20251215
    ADD CONSTRAINT verdicts_20251215_pkey PRIMARY KEY (bed_id, starts_at, run, task, shadow);


--
-- Name: verdicts_20251222 verdicts_20251222_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.verdicts_20251222
    ADD CONSTRAINT verdicts_20251222_pkey PRIMARY KEY (bed_id, starts_at, run, task, shadow);


--
-- Name: verdicts_20251229 verdicts_20251229_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.verdicts_20251229
    ADD CONSTRAINT verdicts_20251229_pkey PRIMARY KEY (bed_id, starts_at, run, task, shadow);


--
-- Name: verdicts_20260105 verdicts_20260105_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.verdicts_20260105
    ADD CONSTRAINT verdicts_20260105_pkey PRIMARY KEY (bed_id, starts_at, run, task, shadow);


--
-- Name: verdicts_20260112 verdicts_20260112_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.verdicts_20260112
    ADD CONSTRAINT verdicts_20260112_pkey PRIMARY KEY (bed_id, starts_at, run, task, shadow);


--
-- Name: verdicts_20260119 verdicts_20260119_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.verdicts_20260119
    ADD CONSTRAINT verdicts_20260119_pkey PRIMARY KEY (bed_id, starts_at, run, task, shadow);


--
-- Name: verdicts_other verdicts_other_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.verdicts_other
    ADD CONSTRAINT verdicts_other_pkey PRIMARY KEY (bed_id, starts_at, run, task, shadow);


--
-- Name: ack_links_delivery_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX ack_links_delivery_id_idx ON public.ack_links USING btree (delivery_id);


--
-- Name: alerts_at_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX alerts_at_id_idx ON public.alerts USING btree (at, id);


--
-- Name: alerts_at_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX alerts_at_idx ON public.alerts USING btree (at) WHERE (wants_ack AND (acknowledged_at IS NULL));


--
-- Name: alerts_bed_id_at_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX alerts_bed_id_at_idx ON public.alerts USING btree (bed_id, at);


--
-- Name: alerts_bed_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX alerts_bed_id_idx ON public.alerts USING btree (bed_id) WHERE ((kind = 'bed_offline'::text) AND (over_at IS NULL));


--
-- Name: alerts_escalate_at_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX alerts_escalate_at_idx ON public.alerts USING btree (escalate_at) WHERE (escalate_at IS NOT NULL);


--
-- Name: alerts_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX alerts_id_idx ON public.alerts USING btree (id) WHERE ((over_at IS NULL) AND (NOT late) AND (kind = ANY (ARRAY['sustained_apnea'::text, 'bed_offline'::text, 'not_watched'::text])));


--
-- Name: arrivals_backlog_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX arrivals_backlog_id_idx ON public.arrivals USING btree (backlog, id);


--
-- Name: arrivals_bed_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX arrivals_bed_id_idx ON public.arrivals USING btree (bed_id);


--
-- Name: attempts_delivery_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX attempts_delivery_id_idx ON public.attempts USING btree (delivery_id);


--
-- Name: attempts_leased_until_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX attempts_leased_until_idx ON public.attempts USING btree (leased_until) WHERE (leased_until IS NOT NULL);


--
-- Name: audit_log_bed_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX audit_log_bed_id_idx ON public.audit_log USING btree (bed_id);


--
-- Name: bed_tokens_bed_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX bed_tokens_bed_id_idx ON public.bed_tokens USING btree (bed_id);


--
-- Name: changed_nights_bed_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX changed_nights_bed_id_idx ON public.changed_nights USING btree (bed_id);


--
-- Name: deliveries_alert_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX deliveries_alert_id_idx ON public.deliveries USING btree (alert_id);


--
-- Name: deliveries_bed_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX deliveries_bed_id_idx ON public.deliveries USING btree (bed_id);


--
-- Name: deliveries_channel_priority_due_at_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX deliveries_channel_priority_due_at_idx ON public.deliveries USING btree (channel, priority DESC, due_at) WHERE (due_at IS NOT NULL);


--
-- Name: deliveries_contact_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX deliveries_contact_id_idx ON public.deliveries USING btree (contact_id);


--
-- Name: invitations_bed_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX invitations_bed_id_idx ON public.invitations USING btree (bed_id);


--
-- Name: invitations_invited_by_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX invitations_invited_by_idx ON public.invitations USING btree (invited_by);


--
-- Name: look_ahead_waits_due_at_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX look_ahead_waits_due_at_idx ON public.look_ahead_waits USING btree (due_at);


--
-- Name: mqtt_beds_due_at_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX mqtt_beds_due_at_idx ON public.mqtt_beds USING btree (due_at);


--
-- Name: night_arms_rollout_id_first_scored_at_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX night_arms_rollout_id_first_scored_at_idx ON public.night_arms USING btree (rollout_id, first_scored_at) WHERE (rollout_id IS NOT NULL);


--
-- Name: nights_bed_id_night_severity_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX nights_bed_id_night_severity_idx ON public.nights USING btree (bed_id, night DESC) INCLUDE (severity) WHERE ((recorded_minutes > 0) AND (final OR (severity IS NOT NULL)));


--
-- Name: nights_morning_at_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX nights_morning_at_idx ON public.nights USING btree (morning_at) WHERE (NOT final);


--
-- Name: nights_stale_since_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX nights_stale_since_idx ON public.nights USING btree (stale_since) WHERE (stale_since IS NOT NULL);


--
-- Name: one_candidate_a_task; Type: INDEX; Schema: public; Owner: -
--

CREATE UNIQUE INDEX one_candidate_a_task ON public.rollouts USING btree (task) WHERE (state = ANY (ARRAY['starting'::text, 'running'::text]));


--
-- Name: past_tokens_bed_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX past_tokens_bed_id_idx ON public.past_tokens USING btree (bed_id);


--
-- Name: rollout_nights_bed_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX rollout_nights_bed_id_idx ON public.rollout_nights USING btree (bed_id);


--
-- Name: rollout_nights_rollout_id_stale_since_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX rollout_nights_rollout_id_stale_since_idx ON public.rollout_nights USING btree (rollout_id, stale_since) WHERE (stale_since IS NOT NULL);


--
-- Name: runs_bed_id_started_at_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX runs_bed_id_started_at_idx ON public.runs USING btree (bed_id, started_at);


--
-- Name: sessions_expires_at_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX sessions_expires_at_idx ON public.sessions USING btree (expires_at);


--
-- Name: sessions_user_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX sessions_user_id_idx ON public.sessions USING btree (user_id);


--
-- Name: sign_in_attempts_expires_at_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX sign_in_attempts_expires_at_idx ON public.sign_in_attempts USING btree (expires_at);


--
-- Name: uploads_bed_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX uploads_bed_id_idx ON public.uploads USING btree (bed_id);


--
-- Name: user_beds_bed_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX user_beds_bed_id_idx ON public.user_beds USING btree (bed_id);


--
-- Name: epochs_20251201_pkey; Type: INDEX ATTACH; Schema: public; Owner: -
--

ALTER INDEX public.epochs_pkey ATTACH PARTITION public.epochs_20251201_pkey;


--
-- Name: epochs_20251208_pkey; Type: INDEX ATTACH; Schema: public; Owner: -
--

ALTER INDEX public.epochs_pkey ATTACH PARTITION public.epochs_20251208_pkey;


--
-- Name: epochs_20251215_pkey; Type: INDEX ATTACH; Schema: public; Owner: -
--

ALTER INDEX public.epochs_pkey ATTACH PARTITION public.epochs_20251215_pkey;


--
-- Name: epochs_20251222_pkey; Type: INDEX ATTACH; Schema: public; Owner: -
--

ALTER INDEX public.epochs_pkey ATTACH PARTITION public.epochs_20251222_pkey;


--
-- Name: epochs_20251229_pkey; Type: INDEX ATTACH; Schema: public; Owner: -
--

ALTER INDEX public.epochs_pkey ATTACH PARTITION public.epochs_20251229_pkey;


--
-- Name: epochs_20260105_pkey; Type: INDEX ATTACH; Schema: public; Owner: -
--

ALTER INDEX public.epochs_pkey ATTACH PARTITION public.epochs_20260105_pkey;


--
-- Name: epochs_20260112_pkey; Type: INDEX ATTACH; Schema: public; Owner: -
--

ALTER INDEX public.epochs_pkey ATTACH PARTITION public.epochs_20260112_pkey;


--
-- Name: epochs_20260119_pkey; Type: INDEX ATTACH; Schema: public; Owner: -
--

ALTER INDEX public.epochs_pkey ATTACH PARTITION public.epochs_20260119_pkey;


--
-- Name: epochs_other_pkey; Type: INDEX ATTACH; Schema: public; Owner: -
--

ALTER INDEX public.epochs_pkey ATTACH PARTITION public.epochs_other_pkey;


--
-- Name: verdicts_20251201_pkey; Type: INDEX ATTACH; Schema: public; Owner: -
--

ALTER INDEX public.verdicts_pkey ATTACH PARTITION public.verdicts_20251201_pkey;


--
-- Name: verdicts_20251208_pkey; Type: INDEX ATTACH; Schema: public; Owner: -
--

ALTER INDEX public.verdicts_pkey ATTACH PARTITION public.verdicts_20251208_pkey;


--
-- Name: verdicts_20251215_pkey; Type: INDEX ATTACH; Schema: public; Owner: -
--

ALTER INDEX public.verdicts_pkey ATTACH PARTITION public.verdicts_20251215_pkey;


--
-- Name: verdicts_20251222_pkey; Type: INDEX ATTACH; Schema: public; Owner: -
--

ALTER INDEX public.verdicts_pkey ATTACH PARTITION public.verdicts_20251222_pkey;


--
-- Name: verdicts_20251229_pkey; Type: INDEX ATTACH; Schema: public; Owner: -
--

ALTER INDEX public.verdicts_pkey ATTACH PARTITION public.verdicts_20251229_pkey;


--
-- Name: verdicts_20260105_pkey; Type: INDEX ATTACH; Schema: public; Owner: -
--

ALTER INDEX public.verdicts_pkey ATTACH PARTITION public.verdicts_20260105_pkey;


--
-- Name: verdicts_20260112_pkey; Type: INDEX ATTACH; Schema: public; Owner: -
--

ALTER INDEX public.verdicts_pkey ATTACH PARTITION public.verdicts_20260112_pkey;


--
-- Name: verdicts_20260119_pkey; Type: INDEX ATTACH; Schema: public; Owner: -
--

ALTER INDEX public.verdicts_pkey ATTACH PARTITION public.verdicts_20260119_pkey;


--
-- Name: verdicts_other_pkey; Type: INDEX ATTACH; Schema: public; Owner: -
--

ALTER INDEX public.verdicts_pkey ATTACH PARTITION public.verdicts_other_pkey;


--
-- Name: ack_links ack_links_delivery_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.ack_links
    ADD CONSTRAINT ack_links_delivery_id_fkey FOREIGN KEY (delivery_id) REFERENCES public.deliveries(id) ON DELETE CASCADE;


--
-- Name: alerts alerts_bed_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.alerts
    ADD CONSTRAINT alerts_bed_id_fkey FOREIGN KEY (bed_id) REFERENCES public.beds(id) ON DELETE CASCADE;


--
-- Name: arrivals arrivals_bed_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.arrivals
    ADD CONSTRAINT arrivals_bed_id_fkey FOREIGN KEY (bed_id) REFERENCES public.beds(id) ON DELETE CASCADE;


--
-- Name: attempts attempts_delivery_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.attempts
    ADD CONSTRAINT attempts_delivery_id_fkey FOREIGN KEY (delivery_id) REFERENCES public.deliveries(id) ON DELETE CASCADE;


--
-- Name: audit_log audit_log_bed_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.audit_log
    ADD CONSTRAINT audit_log_bed_id_fkey FOREIGN KEY (bed_id) REFERENCES public.beds(id) ON DELETE SET NULL;


--
-- Name: bed_tokens bed_tokens_bed_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.bed_tokens
    ADD CONSTRAINT bed_tokens_bed_id_fkey FOREIGN KEY (bed_id) REFERENCES public.beds(id) ON DELETE CASCADE;


--
-- Name: bundles bundles_name_version_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.bundles
    ADD CONSTRAINT bundles_name_version_fkey FOREIGN KEY (name, version) REFERENCES public.model_specs(name, version);


--
-- Name: changed_nights changed_nights_bed_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.changed_nights
    ADD CONSTRAINT changed_nights_bed_id_fkey FOREIGN KEY (bed_id) REFERENCES public.beds(id) ON DELETE CASCADE;


--
-- Name: contacts contacts_bed_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.contacts
    ADD CONSTRAINT contacts_bed_id_fkey FOREIGN KEY (bed_id) REFERENCES public.beds(id) ON DELETE CASCADE;


--
-- Name: deliveries deliveries_alert_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT deliveries_alert_id_fkey FOREIGN KEY (alert_id) REFERENCES public.alerts(id) ON DELETE CASCADE;


--
-- Name: deliveries deliveries_bed_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT deliveries_bed_id_fkey FOREIGN KEY (bed_id) REFERENCES public.beds(id) ON DELETE CASCADE;


--
-- Name: deliveries deliveries_contact_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT deliveries_contact_id_fkey FOREIGN KEY (contact_id) REFERENCES public.contacts(id) ON DELETE SET NULL;


--
-- Name: epochs epochs_bed_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE public.epochs
    ADD CONSTRAINT epochs_bed_id_fkey FOREIGN KEY (bed_id) REFERENCES public.beds(id) ON DELETE CASCADE;


--
-- Name: gateway_clocks gateway_clocks_bed_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.gateway_clocks
    ADD CONSTRAINT gateway_clocks_bed_id_fkey FOREIGN KEY (bed_id) REFERENCES public.beds(id) ON DELETE CASCADE;


--
-- Name: invitations invitations_bed_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.invitations
    ADD CONSTRAINT invitations_bed_id_fkey FOREIGN KEY (bed_id) REFERENCES public.beds(id) ON DELETE CASCADE;


--
-- Name: invitations invitations_invited_by_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.invitations
    ADD CONSTRAINT invitations_invited_by_fkey FOREIGN KEY (invited_by) REFERENCES public.users(id) ON DELETE CASCADE;


--
-- Name: local_gateways local_gateways_bed_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.local_gateways
    ADD CONSTRAINT local_gateways_bed_id_fkey FOREIGN KEY (bed_id) REFERENCES public.beds(id) ON DELETE CASCADE;


--
-- Name: look_ahead_waits look_ahead_waits_bed_id_run_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.look_ahead_waits
    ADD CONSTRAINT look_ahead_waits_bed_id_run_fkey FOREIGN KEY (bed_id, run) REFERENCES public.runs(bed_id, run) ON DELETE CASCADE;


--
-- Name: night_arms night_arms_bed_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.night_arms
    ADD CONSTRAINT night_arms_bed_id_fkey FOREIGN KEY (bed_id) REFERENCES public.beds(id) ON DELETE CASCADE;


--
-- Name: night_starts night_starts_bed_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.night_starts
    ADD CONSTRAINT night_starts_bed_id_fkey FOREIGN KEY (bed_id) REFERENCES public.beds(id) ON DELETE CASCADE;


--
-- Name: nights nights_bed_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.nights
    ADD CONSTRAINT nights_bed_id_fkey FOREIGN KEY (bed_id) REFERENCES public.beds(id) ON DELETE CASCADE;


--
-- Name: packed_nights packed_nights_bed_id_night_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.packed_nights
    ADD CONSTRAINT packed_nights_bed_id_night_fkey FOREIGN KEY (bed_id, night) REFERENCES public.nights(bed_id, night) ON DELETE CASCADE;


--
-- Name: past_tokens past_tokens_bed_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.past_tokens
    ADD CONSTRAINT past_tokens_bed_id_fkey FOREIGN KEY (bed_id) REFERENCES public.beds(id) ON DELETE CASCADE;


--
-- Name: rollout_calls rollout_calls_rollout_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.rollout_calls
    ADD CONSTRAINT rollout_calls_rollout_id_fkey FOREIGN KEY (rollout_id) REFERENCES public.rollouts(id);


--
-- Name: rollout_nights rollout_nights_bed_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.rollout_nights
    ADD CONSTRAINT rollout_nights_bed_id_fkey FOREIGN KEY (bed_id) REFERENCES public.beds(id) ON DELETE CASCADE;


--
-- Name: rollout_nights rollout_nights_rollout_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.rollout_nights
    ADD CONSTRAINT rollout_nights_rollout_id_fkey FOREIGN KEY (rollout_id) REFERENCES public.rollouts(id);


--
-- Name: rollouts rollouts_model_version_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.rollouts
    ADD CONSTRAINT rollouts_model_version_fkey FOREIGN KEY (model, version) REFERENCES public.bundles(name, version);


--
-- Name: run_shifts run_shifts_bed_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.run_shifts
    ADD CONSTRAINT run_shifts_bed_id_fkey FOREIGN KEY (bed_id) REFERENCES public.beds(id) ON DELETE CASCADE;


--
-- Name: runs runs_bed_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.runs
    ADD CONSTRAINT runs_bed_id_fkey FOREIGN KEY (bed_id) REFERENCES public.beds(id) ON DELETE CASCADE;


--
-- Name: sessions sessions_user_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT sessions_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;


--
-- Name: sign_in_links sign_in_links_user_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.sign_in_links
    ADD CONSTRAINT sign_in_links_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;


--
-- Name: treatments treatments_bed_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.treatments
    ADD CONSTRAINT treatments_bed_id_fkey FOREIGN KEY (bed_id) REFERENCES public.beds(id) ON DELETE CASCADE;


--
-- Name: uploads uploads_bed_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.uploads
    ADD CONSTRAINT uploads_bed_id_fkey FOREIGN KEY (bed_id) REFERENCES public.beds(id) ON DELETE CASCADE;


--
-- Name: user_beds user_beds_bed_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.user_beds
    ADD CONSTRAINT user_beds_bed_id_fkey FOREIGN KEY (bed_id) REFERENCES public.beds(id) ON DELETE CASCADE;


--
-- Name: user_beds user_beds_user_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.user_beds
    ADD CONSTRAINT user_beds_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;


--
-- Name: verdicts verdicts_bed_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE public.verdicts
    ADD CONSTRAINT verdicts_bed_id_fkey FOREIGN KEY (bed_id) REFERENCES public.beds(id) ON DELETE CASCADE;


--
-- PostgreSQL database dump complete
--

\unrestrict d9oeMcaokCkSTIkJCxYylJWi3Zjx7PvC5yzW5mY5mdr0aLeyKRHdPr5rR4A7xsu

