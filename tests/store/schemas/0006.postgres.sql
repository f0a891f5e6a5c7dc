SELECT pg_catalog.set_config('search_path', '', false);
CREATE TABLE public.alembic_version (
    version_num character varying(32) NOT NULL
);
CREATE TABLE public.alternatives (
    analysis_id integer NOT NULL,
    "position" integer NOT NULL,
    form text NOT NULL,
    probability double precision NOT NULL
);
CREATE TABLE public.analyses (
    id integer NOT NULL,
    audio_id integer NOT NULL,
    method text NOT NULL,
    version integer NOT NULL,
    extractor_version integer NOT NULL,
    duration double precision NOT NULL,
    confidence double precision NOT NULL,
    thumbnail_start double precision NOT NULL,
    thumbnail_end double precision NOT NULL,
    form text NOT NULL,
    phrase_form text NOT NULL,
    roles text NOT NULL,
    traits text NOT NULL,
    section_count integer NOT NULL,
    section_confidence double precision NOT NULL,
    bpm double precision,
    form_probability double precision,
    meter integer,
    bar_count integer,
    key text,
    form_names text DEFAULT ''::text NOT NULL
);
CREATE SEQUENCE public.analyses_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.analyses_id_seq OWNED BY public.analyses.id;
CREATE TABLE public.audio (
    id integer NOT NULL,
    digest text NOT NULL,
    warnings text,
    digest_version integer DEFAULT 1 NOT NULL,
    corrections_carried integer
);
CREATE SEQUENCE public.audio_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.audio_id_seq OWNED BY public.audio.id;
CREATE TABLE public.beats (
    analysis_id integer NOT NULL,
    beats bytea NOT NULL,
    downbeats bytea NOT NULL
);
CREATE TABLE public.clusters (
    analysis_id integer NOT NULL,
    "position" integer NOT NULL
);
CREATE TABLE public.corrections (
    audio_id integer NOT NULL,
    "position" integer NOT NULL,
    sections text NOT NULL,
    details text
);
CREATE TABLE public.failures (
    audio_id integer NOT NULL,
    method text NOT NULL,
    version integer NOT NULL,
    extractor_version integer NOT NULL,
    outcome text NOT NULL,
    reason text NOT NULL
);
CREATE TABLE public.features (
    audio_id integer NOT NULL,
    extractor text NOT NULL,
    version integer NOT NULL,
    data bytea NOT NULL
);
ALTER TABLE ONLY public.features ALTER COLUMN data SET STORAGE EXTERNAL;
CREATE TABLE public.files (
    id integer NOT NULL,
    path bytea NOT NULL,
    size bigint NOT NULL,
    mtime_ns bigint NOT NULL,
    ctime_ns bigint NOT NULL,
    inode bigint NOT NULL,
    digest text,
    state text NOT NULL,
    outcome text,
    reason text,
    cue_stamp text,
    warning text,
    digest_version integer DEFAULT 1 NOT NULL,
    tags_version integer DEFAULT 1 NOT NULL
);
CREATE SEQUENCE public.files_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.files_id_seq OWNED BY public.files.id;
CREATE TABLE public.occurrences (
    analysis_id integer NOT NULL,
    cluster integer NOT NULL,
    "position" integer NOT NULL,
    start_time double precision NOT NULL,
    end_time double precision NOT NULL,
    transposition integer NOT NULL,
    tempo double precision NOT NULL
);
CREATE TABLE public.phrases (
    analysis_id integer NOT NULL,
    "position" integer NOT NULL,
    start_time double precision NOT NULL,
    end_time double precision NOT NULL,
    label text NOT NULL
);
CREATE TABLE public.roots (
    id integer NOT NULL,
    path bytea NOT NULL
);
CREATE SEQUENCE public.roots_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.roots_id_seq OWNED BY public.roots.id;
CREATE TABLE public.sections (
    analysis_id integer NOT NULL,
    "position" integer NOT NULL,
    start_time double precision NOT NULL,
    end_time double precision NOT NULL,
    label text NOT NULL,
    role text NOT NULL,
    transposition integer NOT NULL,
    confidence double precision NOT NULL,
    sung boolean,
    bars integer,
    name text
);
CREATE TABLE public.theme_codes (
    audio_id integer NOT NULL,
    extractor text NOT NULL,
    layer text NOT NULL,
    codes bytea NOT NULL,
    segment_id integer
);
ALTER TABLE ONLY public.theme_codes ALTER COLUMN codes SET STORAGE EXTERNAL;
CREATE TABLE public.theme_quantisers (
    layer text NOT NULL,
    recordings integer NOT NULL,
    data bytea NOT NULL
);
CREATE TABLE public.theme_segments (
    id integer NOT NULL,
    layer text NOT NULL,
    recordings integer NOT NULL,
    frames integer NOT NULL,
    digest text NOT NULL,
    audio_ids bytea NOT NULL,
    ends bytea NOT NULL,
    codes bytea NOT NULL,
    bounds bytea NOT NULL,
    postings bytea NOT NULL
);
ALTER TABLE ONLY public.theme_segments ALTER COLUMN audio_ids SET STORAGE EXTERNAL;
ALTER TABLE ONLY public.theme_segments ALTER COLUMN ends SET STORAGE EXTERNAL;
ALTER TABLE ONLY public.theme_segments ALTER COLUMN codes SET STORAGE EXTERNAL;
ALTER TABLE ONLY public.theme_segments ALTER COLUMN bounds SET STORAGE EXTERNAL;
ALTER TABLE ONLY public.theme_segments ALTER COLUMN postings SET STORAGE EXTERNAL;
CREATE SEQUENCE public.theme_segments_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.theme_segments_id_seq OWNED BY public.theme_segments.id;
CREATE TABLE public.tracks (
    id integer NOT NULL,
    file_id integer NOT NULL,
    "position" integer NOT NULL,
    audio_id integer NOT NULL,
    start_time double precision NOT NULL,
    end_time double precision,
    title text,
    artist text,
    album text,
    albumartist text,
    genre text,
    year integer,
    track integer,
    disc integer,
    title_key text NOT NULL,
    artist_key text NOT NULL,
    album_key text NOT NULL,
    genre_key text NOT NULL,
    text_key text NOT NULL,
    more_tags text,
    more_keys text
);
CREATE SEQUENCE public.tracks_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.tracks_id_seq OWNED BY public.tracks.id;
CREATE TABLE public.undone_corrections (
    audio_id integer NOT NULL,
    "position" integer NOT NULL,
    sections text NOT NULL,
    details text,
    step integer NOT NULL
);
ALTER TABLE ONLY public.analyses ALTER COLUMN id SET DEFAULT nextval('public.analyses_id_seq'::regclass);
ALTER TABLE ONLY public.audio ALTER COLUMN id SET DEFAULT nextval('public.audio_id_seq'::regclass);
ALTER TABLE ONLY public.files ALTER COLUMN id SET DEFAULT nextval('public.files_id_seq'::regclass);
ALTER TABLE ONLY public.roots ALTER COLUMN id SET DEFAULT nextval('public.roots_id_seq'::regclass);
ALTER TABLE ONLY public.theme_segments ALTER COLUMN id SET DEFAULT nextval('public.theme_segments_id_seq'::regclass);
ALTER TABLE ONLY public.tracks ALTER COLUMN id SET DEFAULT nextval('public.tracks_id_seq'::regclass);
INSERT INTO public.alembic_version VALUES ('0006');
INSERT INTO public.alternatives VALUES (1, 0, 'AABB', 0.25);
INSERT INTO public.analyses VALUES (1, 1, 'auto', 1, 1, 40, 0.5, 10, 20, 'AABA', 'ababcdab', ',verse,verse,bridge,verse,', ',bridge,verse,', 4, 1, 96, 0.5, 4, 16, 'F# minor', ',verse-bridge,aaba,');
INSERT INTO public.analyses VALUES (5, 1, 'corrected', 0, 0, 40, 1, 10, 20, 'AABA', 'ababcdab', ',verse,verse,bridge,verse,', ',bridge,verse,', 4, 1, 192, NULL, 4, 32, 'A major', ',verse-bridge,32-bar,aaba,');
INSERT INTO public.audio VALUES (2, 'second', NULL, 2, NULL);
INSERT INTO public.audio VALUES (1, '2f6d757369632f636166e92e666c6163', 'skipped 1 damaged packet', 2, NULL);
INSERT INTO public.beats VALUES (1, '\x78016360606028641ab9180027d41c4e', '\x78016360606038c2493e060080280c04');
INSERT INTO public.beats VALUES (5, '\x780163606060b0606460b08462107b943f32c2030017861c4e', '\x78016360606078c432701800f6de1bdb');
INSERT INTO public.clusters VALUES (1, 0);
INSERT INTO public.clusters VALUES (5, 0);
INSERT INTO public.corrections VALUES (1, 0, '[{"start": 0.0, "end": 10.0, "label": "A", "role": "verse", "name": "Head"}, {"start": 10.0, "end": 20.0, "label": "A", "role": "verse", "name": null}, {"start": 20.0, "end": 30.0, "label": "B", "role": "bridge", "name": null}, {"start": 30.0, "end": 40.0, "label": "A", "role": "verse", "name": null}]', '{"saved_at": "2026-12-25T03:10:47.226861+00:00"}');
INSERT INTO public.corrections VALUES (1, 1, '[{"start": 0.0, "end": 10.0, "label": "A", "role": "verse", "name": "Head"}, {"start": 10.0, "end": 20.0, "label": "A", "role": "verse", "name": null}, {"start": 20.0, "end": 30.0, "label": "B", "role": "bridge", "name": null}, {"start": 30.0, "end": 40.0, "label": "A", "role": "verse", "name": null}]', '{"saved_at": "2026-12-25T03:10:47.251295+00:00", "bpm": 192.0, "key": "A major"}');
INSERT INTO public.failures VALUES (2, 'auto', 1, 1, 'silent', 'the audio is silent');
INSERT INTO public.features VALUES (1, 'none', 1, '\x53464631504b03042d000000080000002100f60005f6ffffffffffffffff05001400302e6e70790100100010010000000000004e000000000000009bec17ea1b10c9c850c650ad9e925a9c5ca46ea5a05e536aa8aea3a09e965f54529498179f5f94920a12774bcc294e058a17672416a402f91a86463a0a86469a3a0ab50a64022e46062430083800504b03042d0000000800000021008a14c588ffffffffffffffff0a0014006865616465722e6e707901001000b50000000000000074000000000000009bec17ea1b10c9c850c650ad9e925a9c5ca46ea5a05e536aa8aea3a09e965f54529498179f5f94920a12774bcc294e058a17672416a402f91aa6c63a9a3a0ab50ae403ae6aa594d2a2c492ccfc3c252b0513033d031d05a5e2d4a2ccd462203f3a5a2939a3283f37514947c1102c072462636b01504b01022d032d000000080000002100f60005f64e00000010010000050000000000000000000000800100000000302e6e7079504b01022d032d0000000800000021008a14c58874000000b50000000a00000000000000000000008001850000006865616465722e6e7079504b050600000000020002006b000000350100000000');
INSERT INTO public.files VALUES (1, '\x2f6d757369632f636166e92e666c6163', 1, 1, 1, 1, '2f6d757369632f636166e92e666c6163', 'present', NULL, NULL, '0000000000000000', NULL, 2, 2023);
INSERT INTO public.files VALUES (2, '\x2f6d757369632f6261642e6d7033', 1, 1, 1, 1, NULL, 'present', 'empty', 'empty', NULL, NULL, 2, 2023);
INSERT INTO public.occurrences VALUES (1, 0, 0, 0, 10, 0, 1);
INSERT INTO public.occurrences VALUES (1, 0, 1, 10, 20, 0, 1);
INSERT INTO public.occurrences VALUES (1, 0, 2, 30, 40, 0, 1);
INSERT INTO public.occurrences VALUES (5, 0, 0, 0, 10, 0, 1);
INSERT INTO public.occurrences VALUES (5, 0, 1, 10, 20, 0, 1);
INSERT INTO public.occurrences VALUES (5, 0, 2, 30, 40, 0, 1);
INSERT INTO public.phrases VALUES (1, 0, 0, 5, 'a');
INSERT INTO public.phrases VALUES (1, 1, 5, 10, 'b');
INSERT INTO public.phrases VALUES (1, 2, 10, 15, 'a');
INSERT INTO public.phrases VALUES (1, 3, 15, 20, 'b');
INSERT INTO public.phrases VALUES (1, 4, 20, 25, 'c');
INSERT INTO public.phrases VALUES (1, 5, 25, 30, 'd');
INSERT INTO public.phrases VALUES (1, 6, 30, 35, 'a');
INSERT INTO public.phrases VALUES (1, 7, 35, 40, 'b');
INSERT INTO public.phrases VALUES (5, 0, 0, 5, 'a');
INSERT INTO public.phrases VALUES (5, 1, 5, 10, 'b');
INSERT INTO public.phrases VALUES (5, 2, 10, 15, 'a');
INSERT INTO public.phrases VALUES (5, 3, 15, 20, 'b');
INSERT INTO public.phrases VALUES (5, 4, 20, 25, 'c');
INSERT INTO public.phrases VALUES (5, 5, 25, 30, 'd');
INSERT INTO public.phrases VALUES (5, 6, 30, 35, 'a');
INSERT INTO public.phrases VALUES (5, 7, 35, 40, 'b');
INSERT INTO public.roots VALUES (1, '\x2f6d75736963');
INSERT INTO public.sections VALUES (1, 0, 0, 10, 'A', 'verse', 0, 1, NULL, 4, 'Head');
INSERT INTO public.sections VALUES (1, 1, 10, 20, 'A', 'verse', 0, 1, NULL, 4, NULL);
INSERT INTO public.sections VALUES (1, 2, 20, 30, 'B', 'bridge', 0, 1, NULL, 4, NULL);
INSERT INTO public.sections VALUES (1, 3, 30, 40, 'A', 'verse', 0, 1, NULL, 4, NULL);
INSERT INTO public.sections VALUES (5, 0, 0, 10, 'A', 'verse', 0, 1, NULL, 8, 'Head');
INSERT INTO public.sections VALUES (5, 1, 10, 20, 'A', 'verse', 0, 1, NULL, 8, NULL);
INSERT INTO public.sections VALUES (5, 2, 20, 30, 'B', 'bridge', 0, 1, NULL, 8, NULL);
INSERT INTO public.sections VALUES (5, 3, 30, 40, 'A', 'verse', 0, 1, NULL, 8, NULL);
INSERT INTO public.tracks VALUES (1, 1, 0, 1, 0, 40, 'Déjà', 'Кино', NULL, NULL, NULL, 1988, NULL, NULL, 'deja', 'кино', '', '', 'deja
кино
цои
cafe.flac', '{"composer":"Цой","tag_bpm":95.5}', '
composer=цои
tag_bpm=95.5');
INSERT INTO public.tracks VALUES (2, 1, 1, 2, 40, NULL, 'Déjà', 'Кино', NULL, NULL, NULL, 1988, NULL, NULL, 'deja', 'кино', '', '', 'deja
кино
цои
cafe.flac', '{"composer":"Цой","tag_bpm":95.5}', '
composer=цои
tag_bpm=95.5');
INSERT INTO public.undone_corrections VALUES (1, 0, '[{"start": 0.0, "end": 10.0, "label": "A", "role": "verse", "name": "Head"}, {"start": 10.0, "end": 20.0, "label": "A", "role": "verse", "name": null}, {"start": 20.0, "end": 30.0, "label": "B", "role": "bridge", "name": null}, {"start": 30.0, "end": 40.0, "label": "A", "role": "verse", "name": null}]', '{"saved_at": "2026-12-25T03:10:47.281443+00:00", "bpm": 192.0, "meter": 3, "key": "A major"}', 0);
SELECT pg_catalog.setval('public.analyses_id_seq', 5, true);
SELECT pg_catalog.setval('public.audio_id_seq', 2, true);
SELECT pg_catalog.setval('public.files_id_seq', 2, true);
SELECT pg_catalog.setval('public.roots_id_seq', 1, true);
SELECT pg_catalog.setval('public.theme_segments_id_seq', 1, false);
SELECT pg_catalog.setval('public.tracks_id_seq', 2, true);
ALTER TABLE ONLY public.alembic_version
    ADD CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY public.alternatives
    ADD CONSTRAINT pk_alternatives PRIMARY KEY (analysis_id, "position");
ALTER TABLE ONLY public.analyses
    ADD CONSTRAINT pk_analyses PRIMARY KEY (id);
ALTER TABLE ONLY public.audio
    ADD CONSTRAINT pk_audio PRIMARY KEY (id);
ALTER TABLE ONLY public.beats
    ADD CONSTRAINT pk_beats PRIMARY KEY (analysis_id);
ALTER TABLE ONLY public.clusters
    ADD CONSTRAINT pk_clusters PRIMARY KEY (analysis_id, "position");
ALTER TABLE ONLY public.corrections
    ADD CONSTRAINT pk_corrections PRIMARY KEY (audio_id, "position");
ALTER TABLE ONLY public.failures
    ADD CONSTRAINT pk_failures PRIMARY KEY (audio_id, method);
ALTER TABLE ONLY public.features
    ADD CONSTRAINT pk_features PRIMARY KEY (audio_id, extractor);
ALTER TABLE ONLY public.files
    ADD CONSTRAINT pk_files PRIMARY KEY (id);
ALTER TABLE ONLY public.occurrences
    ADD CONSTRAINT pk_occurrences PRIMARY KEY (analysis_id, cluster, "position");
ALTER TABLE ONLY public.phrases
    ADD CONSTRAINT pk_phrases PRIMARY KEY (analysis_id, "position");
ALTER TABLE ONLY public.roots
    ADD CONSTRAINT pk_roots PRIMARY KEY (id);
ALTER TABLE ONLY public.sections
    ADD CONSTRAINT pk_sections PRIMARY KEY (analysis_id, "position");
ALTER TABLE ONLY public.theme_codes
    ADD CONSTRAINT pk_theme_codes PRIMARY KEY (audio_id, extractor, layer);
ALTER TABLE ONLY public.theme_quantisers
    ADD CONSTRAINT pk_theme_quantisers PRIMARY KEY (layer);
ALTER TABLE ONLY public.theme_segments
    ADD CONSTRAINT pk_theme_segments PRIMARY KEY (id);
ALTER TABLE ONLY public.tracks
    ADD CONSTRAINT pk_tracks PRIMARY KEY (id);
ALTER TABLE ONLY public.undone_corrections
    ADD CONSTRAINT pk_undone_corrections PRIMARY KEY (audio_id, "position");
ALTER TABLE ONLY public.analyses
    ADD CONSTRAINT uq_analyses_audio_id_method UNIQUE (audio_id, method);
ALTER TABLE ONLY public.audio
    ADD CONSTRAINT uq_audio_digest UNIQUE (digest);
ALTER TABLE ONLY public.files
    ADD CONSTRAINT uq_files_path UNIQUE (path);
ALTER TABLE ONLY public.roots
    ADD CONSTRAINT uq_roots_path UNIQUE (path);
ALTER TABLE ONLY public.tracks
    ADD CONSTRAINT uq_tracks_file_id_position UNIQUE (file_id, "position");
CREATE INDEX ix_alternatives_form ON public.alternatives USING hash (form);
CREATE INDEX ix_analyses_form ON public.analyses USING hash (form);
CREATE INDEX ix_analyses_phrase_form ON public.analyses USING hash (phrase_form);
CREATE INDEX ix_files_digest ON public.files USING btree (digest);
CREATE INDEX ix_theme_codes_layer_audio_id ON public.theme_codes USING btree (layer, audio_id);
CREATE INDEX ix_theme_codes_segment_id_layer_audio_id ON public.theme_codes USING btree (segment_id, layer, audio_id);
CREATE INDEX ix_tracks_audio_id ON public.tracks USING btree (audio_id);
ALTER TABLE ONLY public.alternatives
    ADD CONSTRAINT fk_alternatives_analysis_id FOREIGN KEY (analysis_id) REFERENCES public.analyses(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.analyses
    ADD CONSTRAINT fk_analyses_audio_id FOREIGN KEY (audio_id) REFERENCES public.audio(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.beats
    ADD CONSTRAINT fk_beats_analysis_id FOREIGN KEY (analysis_id) REFERENCES public.analyses(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.clusters
    ADD CONSTRAINT fk_clusters_analysis_id FOREIGN KEY (analysis_id) REFERENCES public.analyses(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.corrections
    ADD CONSTRAINT fk_corrections_audio_id FOREIGN KEY (audio_id) REFERENCES public.audio(id);
ALTER TABLE ONLY public.failures
    ADD CONSTRAINT fk_failures_audio_id FOREIGN KEY (audio_id) REFERENCES public.audio(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.features
    ADD CONSTRAINT fk_features_audio_id FOREIGN KEY (audio_id) REFERENCES public.audio(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.occurrences
    ADD CONSTRAINT fk_occurrences_analysis_id_cluster FOREIGN KEY (analysis_id, cluster) REFERENCES public.clusters(analysis_id, "position") ON DELETE CASCADE;
ALTER TABLE ONLY public.phrases
    ADD CONSTRAINT fk_phrases_analysis_id FOREIGN KEY (analysis_id) REFERENCES public.analyses(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.sections
    ADD CONSTRAINT fk_sections_analysis_id FOREIGN KEY (analysis_id) REFERENCES public.analyses(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.theme_codes
    ADD CONSTRAINT fk_theme_codes_audio_id_extractor FOREIGN KEY (audio_id, extractor) REFERENCES public.features(audio_id, extractor) ON DELETE CASCADE;
ALTER TABLE ONLY public.theme_codes
    ADD CONSTRAINT fk_theme_codes_segment_id FOREIGN KEY (segment_id) REFERENCES public.theme_segments(id) ON DELETE SET NULL;
ALTER TABLE ONLY public.theme_segments
    ADD CONSTRAINT fk_theme_segments_layer FOREIGN KEY (layer) REFERENCES public.theme_quantisers(layer) ON DELETE CASCADE;
ALTER TABLE ONLY public.tracks
    ADD CONSTRAINT fk_tracks_audio_id FOREIGN KEY (audio_id) REFERENCES public.audio(id);
ALTER TABLE ONLY public.tracks
    ADD CONSTRAINT fk_tracks_file_id FOREIGN KEY (file_id) REFERENCES public.files(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.undone_corrections
    ADD CONSTRAINT fk_undone_corrections_audio_id FOREIGN KEY (audio_id) REFERENCES public.audio(id);
