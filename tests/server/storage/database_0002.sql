-- A database as schema 0002 wrote it. Never change it.
BEGIN TRANSACTION;
CREATE TABLE accounts (
	name TEXT NOT NULL,
	budget TEXT,
	spent TEXT NOT NULL, monthly BOOLEAN DEFAULT 0 NOT NULL, month BIGINT DEFAULT '0' NOT NULL, spent_before TEXT DEFAULT '0' NOT NULL,
	PRIMARY KEY (name)
);
INSERT INTO "accounts" VALUES('anonymous',NULL,'0',0,0,'0');
INSERT INTO "accounts" VALUES('keeper','100','9',1,493056,'5');
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL,
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0002');
CREATE TABLE definitions (
	id TEXT NOT NULL,
	size BIGINT NOT NULL,
	cost_function TEXT NOT NULL,
	canonical BLOB NOT NULL,
	PRIMARY KEY (id)
);
INSERT INTO "definitions" VALUES('id:a4d90556841b966fa47e9bbae580e6ee',2,'"linear"',X'7B226564676573223A5B5B2261222C2262225D2C5B2262222C2263225D5D2C2266616D696C79223A2267726170686963227D');
CREATE TABLE keys (
	name TEXT NOT NULL,
	digest BLOB NOT NULL,
	admin BOOLEAN NOT NULL,
	revoked BOOLEAN NOT NULL,
	PRIMARY KEY (name),
	FOREIGN KEY(name) REFERENCES accounts (name),
	UNIQUE (digest)
);
INSERT INTO "keys" VALUES('keeper',X'5920F4506269F4FB4FE2349D2D0B7AAA0D260FE4132D89EE934D215BBE89E937',1,0);
CREATE TABLE names (
	number INTEGER NOT NULL,
	name TEXT NOT NULL,
	id TEXT NOT NULL,
	replaced BOOLEAN NOT NULL,
	hide_labels BOOLEAN NOT NULL,
	PRIMARY KEY (number),
	UNIQUE (name, id),
	FOREIGN KEY(id) REFERENCES definitions (id)
);
INSERT INTO "names" VALUES(1,'path','id:a4d90556841b966fa47e9bbae580e6ee',0,0);
CREATE TABLE readings (
	line BIGINT NOT NULL,
	hour BIGINT NOT NULL,
	level INTEGER NOT NULL,
	cost TEXT NOT NULL,
	queries BIGINT NOT NULL,
	elements TEXT NOT NULL,
	requests BIGINT NOT NULL,
	PRIMARY KEY (line, hour),
	FOREIGN KEY(line) REFERENCES totals (number)
)
 WITHOUT ROWID

;
INSERT INTO "readings" VALUES(1,493055,2,'3',2,'3',2);
INSERT INTO "readings" VALUES(1,493056,2,'5',3,'5',3);
INSERT INTO "readings" VALUES(1,493061,0,'8',5,'8',4);
CREATE TABLE receipts (
	number INTEGER NOT NULL,
	fingerprint BLOB NOT NULL,
	issued BIGINT NOT NULL,
	PRIMARY KEY (number),
	UNIQUE (fingerprint)
);
INSERT INTO "receipts" VALUES(1,X'A3C07DADA89CFF8C0F30A053FB11CE70',1797869436);
INSERT INTO "receipts" VALUES(2,X'4D9BF007C26553F855592EDBE0D05981',1797869436);
CREATE TABLE secrets (
	name TEXT NOT NULL,
	value BLOB NOT NULL,
	PRIMARY KEY (name)
);
INSERT INTO "secrets" VALUES('id',X'17DC425BC2CB34DCC5B8C855FEA6364CFC8A77CD0E7E8716C1D8090F1DD8204E');
CREATE TABLE totals (
	number INTEGER NOT NULL,
	account TEXT NOT NULL,
	matroid TEXT NOT NULL,
	algorithm TEXT NOT NULL,
	cost TEXT NOT NULL,
	queries BIGINT NOT NULL,
	elements TEXT NOT NULL,
	requests BIGINT NOT NULL,
	PRIMARY KEY (number),
	UNIQUE (account, algorithm, matroid),
	FOREIGN KEY(account) REFERENCES accounts (name)
);
INSERT INTO "totals" VALUES(1,'keeper','path','greedy','9',6,'9',5);
CREATE INDEX ix_names_id ON names (id);
CREATE INDEX ix_readings_level ON readings (line, level, hour);
COMMIT;
