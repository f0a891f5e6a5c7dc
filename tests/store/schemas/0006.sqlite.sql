BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0006');
CREATE TABLE alternatives (
	analysis_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	form TEXT NOT NULL, 
	probability DOUBLE NOT NULL, 
	CONSTRAINT pk_alternatives PRIMARY KEY (analysis_id, position), 
	CONSTRAINT fk_alternatives_analysis_id FOREIGN KEY(analysis_id) REFERENCES analyses (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO "alternatives" VALUES(1,0,'AABB',0.25);
CREATE TABLE analyses (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	audio_id INTEGER NOT NULL, 
	method TEXT NOT NULL, 
	version INTEGER NOT NULL, 
	extractor_version INTEGER NOT NULL, 
	duration DOUBLE NOT NULL, 
	confidence DOUBLE NOT NULL, 
	thumbnail_start DOUBLE NOT NULL, 
	thumbnail_end DOUBLE NOT NULL, 
	form TEXT NOT NULL, 
	phrase_form TEXT NOT NULL, 
	roles TEXT NOT NULL, 
	traits TEXT NOT NULL, 
	section_count INTEGER NOT NULL, 
	section_confidence DOUBLE NOT NULL, bpm DOUBLE, form_probability DOUBLE, meter INTEGER, bar_count INTEGER, "key" TEXT, form_names TEXT DEFAULT '' NOT NULL, 
	CONSTRAINT fk_analyses_audio_id FOREIGN KEY(audio_id) REFERENCES audio (id) ON DELETE CASCADE, 
	CONSTRAINT uq_analyses_audio_id_method UNIQUE (audio_id, method)
);
INSERT INTO "analyses" VALUES(1,1,'auto',1,1,40.0,0.5,10.0,20.0,'AABA','ababcdab',',verse,verse,bridge,verse,',',bridge,verse,',4,1.0,96.0,0.5,4,16,'F# minor',',verse-bridge,aaba,');
INSERT INTO "analyses" VALUES(5,1,'corrected',0,0,40.0,1.0,10.0,20.0,'AABA','ababcdab',',verse,verse,bridge,verse,',',bridge,verse,',4,1.0,192.0,NULL,4,32,'A major',',verse-bridge,32-bar,aaba,');
CREATE TABLE audio (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	digest TEXT NOT NULL, 
	warnings TEXT, digest_version INTEGER DEFAULT '1' NOT NULL, corrections_carried INTEGER, 
	CONSTRAINT uq_audio_digest UNIQUE (digest)
);
INSERT INTO "audio" VALUES(1,'2f6d757369632f636166e92e666c6163','skipped 1 damaged packet',2,NULL);
INSERT INTO "audio" VALUES(2,'second',NULL,2,NULL);
CREATE TABLE beats (
	analysis_id INTEGER NOT NULL, 
	beats BLOB NOT NULL, 
	downbeats BLOB NOT NULL, 
	CONSTRAINT pk_beats PRIMARY KEY (analysis_id), 
	CONSTRAINT fk_beats_analysis_id FOREIGN KEY(analysis_id) REFERENCES analyses (id) ON DELETE CASCADE
);
INSERT INTO "beats" VALUES(1,X'78016360606028641AB9180027D41C4E',X'78016360606038C2493E060080280C04');
INSERT INTO "beats" VALUES(5,X'780163606060B0606460B08462107B943F32C2030017861C4E',X'78016360606078C432701800F6DE1BDB');
CREATE TABLE clusters (
	analysis_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	CONSTRAINT pk_clusters PRIMARY KEY (analysis_id, position), 
	CONSTRAINT fk_clusters_analysis_id FOREIGN KEY(analysis_id) REFERENCES analyses (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO "clusters" VALUES(1,0);
INSERT INTO "clusters" VALUES(5,0);
CREATE TABLE corrections (
	audio_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	sections TEXT NOT NULL, details TEXT, 
	CONSTRAINT pk_corrections PRIMARY KEY (audio_id, position), 
	CONSTRAINT fk_corrections_audio_id FOREIGN KEY(audio_id) REFERENCES audio (id)
);
INSERT INTO "corrections" VALUES(1,0,'[{"start": 0.0, "end": 10.0, "label": "A", "role": "verse", "name": "Head"}, {"start": 10.0, "end": 20.0, "label": "A", "role": "verse", "name": null}, {"start": 20.0, "end": 30.0, "label": "B", "role": "bridge", "name": null}, {"start": 30.0, "end": 40.0, "label": "A", "role": "verse", "name": null}]','{"saved_at": "2026-12-25T03:10:46.395682+00:00"}');
INSERT INTO "corrections" VALUES(1,1,'[{"start": 0.0, "end": 10.0, "label": "A", "role": "verse", "name": "Head"}, {"start": 10.0, "end": 20.0, "label": "A", "role": "verse", "name": null}, {"start": 20.0, "end": 30.0, "label": "B", "role": "bridge", "name": null}, {"start": 30.0, "end": 40.0, "label": "A", "role": "verse", "name": null}]','{"saved_at": "2026-12-25T03:10:46.405248+00:00", "bpm": 192.0, "key": "A major"}');
CREATE TABLE failures (
	audio_id INTEGER NOT NULL, 
	method TEXT NOT NULL, 
	version INTEGER NOT NULL, 
	extractor_version INTEGER NOT NULL, 
	outcome TEXT NOT NULL, 
	reason TEXT NOT NULL, 
	CONSTRAINT pk_failures PRIMARY KEY (audio_id, method), 
	CONSTRAINT fk_failures_audio_id FOREIGN KEY(audio_id) REFERENCES audio (id) ON DELETE CASCADE
);
INSERT INTO "failures" VALUES(2,'auto',1,1,'silent','the audio is silent');
CREATE TABLE features (
	audio_id INTEGER NOT NULL, 
	extractor TEXT NOT NULL, 
	version INTEGER NOT NULL, 
	data BLOB NOT NULL, 
	CONSTRAINT pk_features PRIMARY KEY (audio_id, extractor), 
	CONSTRAINT fk_features_audio_id FOREIGN KEY(audio_id) REFERENCES audio (id) ON DELETE CASCADE
);
INSERT INTO "features" VALUES(1,'none',1,X'53464631504B03042D000000080000002100F60005F6FFFFFFFFFFFFFFFF05001400302E6E70790100100010010000000000004E000000000000009BEC17EA1B10C9C850C650AD9E925A9C5CA46EA5A05E536AA8AEA3A09E965F54529498179F5F94920A12774BCC294E058A17672416A402F91A86463A0A86469A3A0AB50A64022E46062430083800504B03042D0000000800000021008A14C588FFFFFFFFFFFFFFFF0A0014006865616465722E6E707901001000B50000000000000074000000000000009BEC17EA1B10C9C850C650AD9E925A9C5CA46EA5A05E536AA8AEA3A09E965F54529498179F5F94920A12774BCC294E058A17672416A402F91AA6C63A9A3A0AB50AE403AE6AA594D2A2C492CCFC3C252B0513033D031D05A5E2D4A2CCD462203F3A5A2939A3283F37514947C1102C072462636B01504B01022D032D000000080000002100F60005F64E00000010010000050000000000000000000000800100000000302E6E7079504B01022D032D0000000800000021008A14C58874000000B50000000A00000000000000000000008001850000006865616465722E6E7079504B050600000000020002006B000000350100000000');
CREATE TABLE files (
	id INTEGER NOT NULL, 
	path BLOB NOT NULL, 
	size BIGINT NOT NULL, 
	mtime_ns BIGINT NOT NULL, 
	ctime_ns BIGINT NOT NULL, 
	inode BIGINT NOT NULL, 
	digest TEXT, 
	state TEXT NOT NULL, 
	outcome TEXT, 
	reason TEXT, 
	cue_stamp TEXT, 
	warning TEXT, digest_version INTEGER DEFAULT '1' NOT NULL, tags_version INTEGER DEFAULT '1' NOT NULL, 
	CONSTRAINT pk_files PRIMARY KEY (id), 
	CONSTRAINT uq_files_path UNIQUE (path)
);
INSERT INTO "files" VALUES(1,X'2F6D757369632F636166E92E666C6163',1,1,1,1,'2f6d757369632f636166e92e666c6163','present',NULL,NULL,'0000000000000000',NULL,2,2023);
INSERT INTO "files" VALUES(2,X'2F6D757369632F6261642E6D7033',1,1,1,1,NULL,'present','empty','empty',NULL,NULL,2,2023);
CREATE TABLE occurrences (
	analysis_id INTEGER NOT NULL, 
	cluster INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	start_time DOUBLE NOT NULL, 
	end_time DOUBLE NOT NULL, 
	transposition INTEGER NOT NULL, 
	tempo DOUBLE NOT NULL, 
	CONSTRAINT pk_occurrences PRIMARY KEY (analysis_id, cluster, position), 
	CONSTRAINT fk_occurrences_analysis_id_cluster FOREIGN KEY(analysis_id, cluster) REFERENCES clusters (analysis_id, position) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO "occurrences" VALUES(1,0,0,0.0,10.0,0,1.0);
INSERT INTO "occurrences" VALUES(1,0,1,10.0,20.0,0,1.0);
INSERT INTO "occurrences" VALUES(1,0,2,30.0,40.0,0,1.0);
INSERT INTO "occurrences" VALUES(5,0,0,0.0,10.0,0,1.0);
INSERT INTO "occurrences" VALUES(5,0,1,10.0,20.0,0,1.0);
INSERT INTO "occurrences" VALUES(5,0,2,30.0,40.0,0,1.0);
CREATE TABLE phrases (
	analysis_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	start_time DOUBLE NOT NULL, 
	end_time DOUBLE NOT NULL, 
	label TEXT NOT NULL, 
	CONSTRAINT pk_phrases PRIMARY KEY (analysis_id, position), 
	CONSTRAINT fk_phrases_analysis_id FOREIGN KEY(analysis_id) REFERENCES analyses (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO "phrases" VALUES(1,0,0.0,5.0,'a');
INSERT INTO "phrases" VALUES(1,1,5.0,10.0,'b');
INSERT INTO "phrases" VALUES(1,2,10.0,15.0,'a');
INSERT INTO "phrases" VALUES(1,3,15.0,20.0,'b');
INSERT INTO "phrases" VALUES(1,4,20.0,25.0,'c');
INSERT INTO "phrases" VALUES(1,5,25.0,30.0,'d');
INSERT INTO "phrases" VALUES(1,6,30.0,35.0,'a');
INSERT INTO "phrases" VALUES(1,7,35.0,40.0,'b');
INSERT INTO "phrases" VALUES(5,0,0.0,5.0,'a');
INSERT INTO "phrases" VALUES(5,1,5.0,10.0,'b');
INSERT INTO "phrases" VALUES(5,2,10.0,15.0,'a');
INSERT INTO "phrases" VALUES(5,3,15.0,20.0,'b');
INSERT INTO "phrases" VALUES(5,4,20.0,25.0,'c');
INSERT INTO "phrases" VALUES(5,5,25.0,30.0,'d');
INSERT INTO "phrases" VALUES(5,6,30.0,35.0,'a');
INSERT INTO "phrases" VALUES(5,7,35.0,40.0,'b');
CREATE TABLE roots (
	id INTEGER NOT NULL, 
	path BLOB NOT NULL, 
	CONSTRAINT pk_roots PRIMARY KEY (id), 
	CONSTRAINT uq_roots_path UNIQUE (path)
);
INSERT INTO "roots" VALUES(1,X'2F6D75736963');
CREATE TABLE sections (
	analysis_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	start_time DOUBLE NOT NULL, 
	end_time DOUBLE NOT NULL, 
	label TEXT NOT NULL, 
	role TEXT NOT NULL, 
	transposition INTEGER NOT NULL, 
	confidence DOUBLE NOT NULL, 
	sung BOOLEAN, bars INTEGER, name TEXT, 
	CONSTRAINT pk_sections PRIMARY KEY (analysis_id, position), 
	CONSTRAINT fk_sections_analysis_id FOREIGN KEY(analysis_id) REFERENCES analyses (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO "sections" VALUES(1,0,0.0,10.0,'A','verse',0,1.0,NULL,4,'Head');
INSERT INTO "sections" VALUES(1,1,10.0,20.0,'A','verse',0,1.0,NULL,4,NULL);
INSERT INTO "sections" VALUES(1,2,20.0,30.0,'B','bridge',0,1.0,NULL,4,NULL);
INSERT INTO "sections" VALUES(1,3,30.0,40.0,'A','verse',0,1.0,NULL,4,NULL);
INSERT INTO "sections" VALUES(5,0,0.0,10.0,'A','verse',0,1.0,NULL,8,'Head');
INSERT INTO "sections" VALUES(5,1,10.0,20.0,'A','verse',0,1.0,NULL,8,NULL);
INSERT INTO "sections" VALUES(5,2,20.0,30.0,'B','bridge',0,1.0,NULL,8,NULL);
INSERT INTO "sections" VALUES(5,3,30.0,40.0,'A','verse',0,1.0,NULL,8,NULL);
CREATE TABLE "theme_codes" (
	audio_id INTEGER NOT NULL, 
	extractor TEXT NOT NULL, 
	layer TEXT NOT NULL, 
	codes BLOB NOT NULL, 
	segment_id INTEGER, 
	CONSTRAINT pk_theme_codes PRIMARY KEY (audio_id, extractor, layer), 
	CONSTRAINT fk_theme_codes_audio_id_extractor FOREIGN KEY(audio_id, extractor) REFERENCES features (audio_id, extractor) ON DELETE CASCADE, 
	CONSTRAINT fk_theme_codes_segment_id FOREIGN KEY(segment_id) REFERENCES theme_segments (id) ON DELETE SET NULL
);
CREATE TABLE theme_quantisers (
	layer TEXT NOT NULL, 
	recordings INTEGER NOT NULL, 
	data BLOB NOT NULL, 
	CONSTRAINT pk_theme_quantisers PRIMARY KEY (layer)
);
CREATE TABLE theme_segments (
	id INTEGER NOT NULL, 
	layer TEXT NOT NULL, 
	recordings INTEGER NOT NULL, 
	frames INTEGER NOT NULL, 
	digest TEXT NOT NULL, 
	audio_ids BLOB NOT NULL, 
	ends BLOB NOT NULL, 
	codes BLOB NOT NULL, 
	bounds BLOB NOT NULL, 
	postings BLOB NOT NULL, 
	CONSTRAINT pk_theme_segments PRIMARY KEY (id), 
	CONSTRAINT fk_theme_segments_layer FOREIGN KEY(layer) REFERENCES theme_quantisers (layer) ON DELETE CASCADE
);
CREATE TABLE tracks (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	file_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	audio_id INTEGER NOT NULL, 
	start_time DOUBLE NOT NULL, 
	end_time DOUBLE, 
	title TEXT, 
	artist TEXT, 
	album TEXT, 
	albumartist TEXT, 
	genre TEXT, 
	year INTEGER, 
	track INTEGER, 
	disc INTEGER, 
	title_key TEXT NOT NULL, 
	artist_key TEXT NOT NULL, 
	album_key TEXT NOT NULL, 
	genre_key TEXT NOT NULL, 
	text_key TEXT NOT NULL, more_tags TEXT, more_keys TEXT, 
	CONSTRAINT fk_tracks_audio_id FOREIGN KEY(audio_id) REFERENCES audio (id), 
	CONSTRAINT fk_tracks_file_id FOREIGN KEY(file_id) REFERENCES files (id) ON DELETE CASCADE, 
	CONSTRAINT uq_tracks_file_id_position UNIQUE (file_id, position)
);
INSERT INTO "tracks" VALUES(1,1,0,1,0.0,40.0,'Déjà','Кино',NULL,NULL,NULL,1988,NULL,NULL,'deja','кино','','','deja
кино
цои
cafe.flac','{"composer":"Цой","tag_bpm":95.5}','
composer=цои
tag_bpm=95.5');
INSERT INTO "tracks" VALUES(2,1,1,2,40.0,NULL,'Déjà','Кино',NULL,NULL,NULL,1988,NULL,NULL,'deja','кино','','','deja
кино
цои
cafe.flac','{"composer":"Цой","tag_bpm":95.5}','
composer=цои
tag_bpm=95.5');
CREATE TABLE undone_corrections (
	audio_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	sections TEXT NOT NULL, 
	details TEXT, 
	step INTEGER NOT NULL, 
	CONSTRAINT pk_undone_corrections PRIMARY KEY (audio_id, position), 
	CONSTRAINT fk_undone_corrections_audio_id FOREIGN KEY(audio_id) REFERENCES audio (id)
);
INSERT INTO "undone_corrections" VALUES(1,0,'[{"start": 0.0, "end": 10.0, "label": "A", "role": "verse", "name": "Head"}, {"start": 10.0, "end": 20.0, "label": "A", "role": "verse", "name": null}, {"start": 20.0, "end": 30.0, "label": "B", "role": "bridge", "name": null}, {"start": 30.0, "end": 40.0, "label": "A", "role": "verse", "name": null}]','{"saved_at": "2026-12-25T03:10:46.427016+00:00", "bpm": 192.0, "meter": 3, "key": "A major"}',0);
CREATE INDEX ix_files_digest ON files (digest);
CREATE INDEX ix_analyses_form ON analyses (form);
CREATE INDEX ix_analyses_phrase_form ON analyses (phrase_form);
CREATE INDEX ix_tracks_audio_id ON tracks (audio_id);
CREATE INDEX ix_alternatives_form ON alternatives (form);
CREATE INDEX ix_theme_codes_layer_audio_id ON theme_codes (layer, audio_id);
CREATE INDEX ix_theme_codes_segment_id_layer_audio_id ON theme_codes (segment_id, layer, audio_id);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('audio',2);
INSERT INTO "sqlite_sequence" VALUES('analyses',5);
INSERT INTO "sqlite_sequence" VALUES('tracks',2);
COMMIT;
