BEGIN TRANSACTION;
CREATE TABLE appeals (
    id INTEGER PRIMARY KEY,
    contest TEXT NOT NULL,
    number INTEGER NOT NULL,
    station TEXT NOT NULL,
    sender TEXT NOT NULL,
    arrived TEXT NOT NULL,
    text TEXT NOT NULL,
    UNIQUE (contest, number)
);
INSERT INTO "appeals" VALUES(1,'beogradski-pobednik-2018',1,'DL1AAA','dl1aaa@example.org','2018-11-14T11:00:01.000000+00:00','I appeal.');
CREATE TABLE contests (
    id TEXT PRIMARY KEY,
    file TEXT NOT NULL,
    listing TEXT NOT NULL,
    position INTEGER NOT NULL,
    held INTEGER NOT NULL DEFAULT 0
);
INSERT INTO "contests" VALUES('beogradski-pobednik-2018','beogradski-pobednik-2018','listed',0,0);
CREATE TABLE cursors (
    folder TEXT PRIMARY KEY,
    validity INTEGER NOT NULL,
    next_uid INTEGER NOT NULL,
    since TEXT NOT NULL
, messages INTEGER NOT NULL DEFAULT -1);
INSERT INTO "cursors" VALUES('821288aa4b334ff599f888afd933a5bf@127.0.0.1/Nepozeljno',1797747851,1,'2018-10-26T17:00:00.000000+00:00',0);
INSERT INTO "cursors" VALUES('821288aa4b334ff599f888afd933a5bf@127.0.0.1/INBOX',1797747850,3,'2018-10-26T17:00:00.000000+00:00',2);
CREATE TABLE decisions (
    id INTEGER PRIMARY KEY,
    contest TEXT NOT NULL,
    verb TEXT NOT NULL,
    station TEXT NOT NULL,
    args JSON NOT NULL,
    who TEXT NOT NULL,
    at TEXT NOT NULL,
    reason TEXT NOT NULL
);
INSERT INTO "decisions" VALUES(1,'beogradski-pobednik-2018','void','DL1AAA','{"version":1,"line":6}','tester','2018-10-26T19:30:01.000000+00:00','');
CREATE TABLE letters (
    id INTEGER PRIMARY KEY,
    key TEXT NOT NULL UNIQUE,
    kind TEXT NOT NULL,
    contest TEXT NOT NULL,
    recipient TEXT NOT NULL,
    message_id TEXT NOT NULL,
    priority INTEGER NOT NULL,
    publication INTEGER,
    version INTEGER,
    created TEXT NOT NULL,
    state TEXT NOT NULL DEFAULT 'waiting',
    refusals INTEGER NOT NULL DEFAULT 0,
    next_try TEXT NOT NULL,
    tried TEXT,
    sent TEXT,
    error TEXT NOT NULL DEFAULT '',
    reported INTEGER NOT NULL DEFAULT 0,
    subject TEXT NOT NULL,
    text TEXT NOT NULL,
    raw BLOB NOT NULL
, turn INTEGER NOT NULL DEFAULT 0, overtaken INTEGER NOT NULL DEFAULT 0, patient INTEGER NOT NULL DEFAULT 0, stale TEXT);
INSERT INTO "letters" VALUES(1,'opening:beogradski-pobednik-2018:2018-10-26:e23d3a6d:chair@example.org','opening','beogradski-pobednik-2018','chair@example.org','<731f513a25f65500d780180d.robot@example.org>',1,NULL,NULL,'2018-10-26T19:30:00.000000+00:00','sent',0,'2018-10-26T19:30:00.000000+00:00','2018-10-26T19:30:00.000000+00:00','2018-10-26T19:30:00.000000+00:00','',0,'Beogradski pobednik 2018: the rules and the calendar [KEY-2NUSJKJH4HDK7BN3]','The robot takes the logs of Beogradski pobednik 2018 at logs@example.org until 2',X'',0,0,0,NULL);
INSERT INTO "letters" VALUES(2,'answer:1','accepted','beogradski-pobednik-2018','dl1aaa@example.org','<8b7757699733e394bb6a9ef9.robot@example.org>',0,NULL,1,'2018-10-26T19:30:01.000000+00:00','sent',0,'2018-10-26T19:30:01.000000+00:00','2018-10-26T19:30:01.000000+00:00','2018-10-26T19:30:01.000000+00:00','',0,'Re: DL1AAA LP CW','The log of DL1AAA is accepted for Beogradski pobednik 2018.

  Receipt code:  WN',X'',0,0,0,NULL);
INSERT INTO "letters" VALUES(3,'summary:1:chair@example.org','summary','beogradski-pobednik-2018','chair@example.org','<20a1507cbbf8cfbc65211723.robot@example.org>',1,1,NULL,'2018-10-29T23:00:00.000000+00:00','sent',0,'2018-10-29T23:00:00.000000+00:00','2018-10-29T23:00:00.000000+00:00','2018-10-29T23:00:00.000000+00:00','',0,'Beogradski pobednik 2018: summary at the deadline [KEY-2NUSJKJH4HDK7BN3]','The deadline of Beogradski pobednik 2018 has passed, and 1 log is in.

The score',X'',0,0,0,NULL);
INSERT INTO "letters" VALUES(4,'results:2:DL1AAA:dl1aaa@example.org','claimed','beogradski-pobednik-2018','dl1aaa@example.org','<9b1996a2dd0b6a0c598f8707.robot@example.org>',2,2,NULL,'2018-10-29T23:00:00.000000+00:00','sent',0,'2018-10-29T23:00:00.000000+00:00','2018-10-29T23:00:00.000000+00:00','2018-10-29T23:00:00.000000+00:00','',0,'Beogradski pobednik 2018: Claimed results, DL1AAA','Claimed results, Beogradski pobednik 2018: DL1AAA is in place 1 in category LP C',X'',0,0,0,NULL);
INSERT INTO "letters" VALUES(5,'preview:3:chair@example.org','preview','beogradski-pobednik-2018','chair@example.org','<db49ad850f6f85b7102dcb90.robot@example.org>',1,3,NULL,'2018-11-13T11:00:00.000000+00:00','sent',0,'2018-11-13T11:00:00.000000+00:00','2018-11-13T11:00:00.000000+00:00','2018-11-13T11:00:00.000000+00:00','',0,'Beogradski pobednik 2018: Preview for the committee [KEY-2NUSJKJH4HDK7BN3]','Unofficial results of Beogradski pobednik 2018 go out on 14 November 2018, 11:00',X'',0,0,0,NULL);
INSERT INTO "letters" VALUES(6,'results:4:DL1AAA:dl1aaa@example.org','unofficial','beogradski-pobednik-2018','dl1aaa@example.org','<4a5177079d1eebdfddcb1217.robot@example.org>',2,4,NULL,'2018-11-14T11:00:00.000000+00:00','sent',0,'2018-11-14T11:00:00.000000+00:00','2018-11-14T11:00:00.000000+00:00','2018-11-14T11:00:00.000000+00:00','',0,'Beogradski pobednik 2018: Unofficial results, DL1AAA','Unofficial results, Beogradski pobednik 2018: DL1AAA is in place 1 in category L',X'',0,0,0,'2018-11-14T23:00:00.000000+00:00');
INSERT INTO "letters" VALUES(7,'appeal:1:2','appeal','beogradski-pobednik-2018','dl1aaa@example.org','<482369424851e8c5a57cbef9.robot@example.org>',0,NULL,NULL,'2018-11-14T11:00:01.000000+00:00','sent',0,'2018-11-14T11:00:01.000000+00:00','2018-11-14T11:00:01.000000+00:00','2018-11-14T11:00:01.000000+00:00','',0,'Re: Beogradski pobednik 2018: Unofficial results, DL1AAA','Your appeal in Beogradski pobednik 2018 is received under number 1 and passed to',X'',0,0,0,NULL);
INSERT INTO "letters" VALUES(8,'appeal:1:2:committee:chair@example.org','appeal','beogradski-pobednik-2018','chair@example.org','<5a36d8b4496154d43b4a43f2.robot@example.org>',1,NULL,NULL,'2018-11-14T11:00:01.000000+00:00','sent',0,'2018-11-14T11:00:01.000000+00:00','2018-11-14T11:00:01.000000+00:00','2018-11-14T11:00:01.000000+00:00','',0,'Beogradski pobednik 2018: Appeal 1 from DL1AAA [KEY-2NUSJKJH4HDK7BN3]','DL1AAA has appealed, and the official results of Beogradski pobednik 2018 wait u',X'',0,0,0,NULL);
CREATE TABLE mails (
    id INTEGER PRIMARY KEY,
    fingerprint TEXT NOT NULL UNIQUE,
    folder TEXT NOT NULL,
    arrived TEXT NOT NULL,
    size INTEGER NOT NULL,
    state TEXT NOT NULL DEFAULT 'new',
    contest TEXT NOT NULL DEFAULT '',
    sender TEXT NOT NULL DEFAULT '',
    subject TEXT NOT NULL DEFAULT '',
    outcome TEXT NOT NULL DEFAULT '',
    raw BLOB NOT NULL
, seen TEXT, identity TEXT, judged TEXT NOT NULL DEFAULT '');
INSERT INTO "mails" VALUES(1,'912966d42014261ec332e310c160de3e96d5ddf2412ef9ab68fc947d1a2a066e','INBOX','2018-10-26T19:30:01.000000+00:00',874,'done','beogradski-pobednik-2018','dl1aaa@example.org','DL1AAA LP CW','accepted DL1AAA LP CW',X'46726F6D3A20646C31616161406578616D706C652E6F72670D0A546F3A206C6F6773406578616D706C652E6F72670D0A5375626A6563743A20444C31414141204C502043570D0A4D6573736167652D49443A203C3137393737343738353036362E32353638322E39303031353132303139313633313835343738406578616D706C652E6F72673E0D0A4D494D452D56657273696F6E3A20312E300D0A436F6E74656E742D547970653A206D756C7469706172742F6D697865643B20626F756E646172793D223D3D3D3D3D3D3D3D3D3D3D3D3D3D3D373332383032333230343836353237343236333D3D220D0A0D0A2D2D3D3D3D3D3D3D3D3D3D3D3D3D3D3D3D373332383032333230343836353237343236333D3D0D0A436F6E74656E742D547970653A20746578742F706C61696E3B20636861727365743D227574662D38220D0A436F6E74656E742D5472616E736665722D456E636F64696E673A20376269740D0A0D0A37330D0A0D0A2D2D3D3D3D3D3D3D3D3D3D3D3D3D3D3D3D373332383032333230343836353237343236333D3D0D0A436F6E74656E742D547970653A206170706C69636174696F6E2F6F637465742D73747265616D0D0A436F6E74656E742D5472616E736665722D456E636F64696E673A206261736536340D0A436F6E74656E742D446973706F736974696F6E3A206174746163686D656E743B2066696C656E616D653D226D792E6C6F67220D0A4D494D452D56657273696F6E3A20312E300D0A0D0A55315242556C517454305974544539484F69417A4C6A414B5130464D54464E4A523034364945524D4D55464251517044515652465230395357546F67544641675131634B546B464E52546F670D0A51573568436C4654547A6F674D7A55794D434244567941794D4445344C5445774C544932494445334D4445675245777851554642494455354F5341774D444567546C6B6757565533516B4A430D0A494455354F5341774D444567546C4D4B55564E504F69417A4E54497749454E58494449774D5467744D5441744D6A59674D5463774E53424554444642515545674E546B35494441774D69424F0D0A5753425A5654464451304D674E546B35494441774F53424C52777046546B517454305974544539484F676F3D0D0A0D0A2D2D3D3D3D3D3D3D3D3D3D3D3D3D3D3D3D373332383032333230343836353237343236333D3D2D2D0D0A','2018-10-26T19:30:01.000000+00:00','912dda11882ef885454b5264b228d2d154ecce7673aec0471215d8d9e673d1c9','1');
INSERT INTO "mails" VALUES(2,'96cf4b527b721fa02eea9d081935efaf5115c265e958a648dfde844b5498ece0','INBOX','2018-11-14T11:00:01.000000+00:00',1043,'done','beogradski-pobednik-2018','dl1aaa@example.org','Re: Beogradski pobednik 2018: Unofficial results, DL1AAA','appeal 1 of DL1AAA',X'46726F6D3A20646C31616161406578616D706C652E6F72670D0A546F3A206C6F6773406578616D706C652E6F72670D0A5375626A6563743A2052653A2042656F67726164736B6920706F6265646E696B20323031383A20556E6F6666696369616C20726573756C74732C20444C314141410D0A4D6573736167652D49443A203C3137393737343738353134342E32353638322E3131343831363632393439353137333432353935406578616D706C652E6F72673E0D0A496E2D5265706C792D546F3A203C3461353137373037396431656562646664646362313231372E726F626F74406578616D706C652E6F72673E0D0A436F6E74656E742D547970653A20746578742F706C61696E3B20636861727365743D227574662D38220D0A436F6E74656E742D5472616E736665722D456E636F64696E673A2071756F7465642D7072696E7461626C650D0A4D494D452D56657273696F6E3A20312E300D0A0D0A492061707065616C2E0D0A0D0A4F6E204D6F6E6461792074686520726F626F742077726F74653A0D0A3E20556E6F6666696369616C20726573756C74732C2042656F67726164736B6920706F6265646E696B20323031383A20444C3141414120697320696E20706C616365203120696E2063617465673D0D0A6F7279204C502043572C207769746820612073636F7265206F6620332E0D0A3E3D32300D0A3E20202043617465676F72793A202020202020202020202020204C502043570D0A3E202020436C61696D65642073636F72653A202020202020202031320D0A3E20202053636F726520616674657220636865636B696E673A2033203D43333D39372031203D334420330D0A3E20202056616C69642051534F733A202020202020202020202031206F6620320D0A3E3D32300D0A3E20546865206174746163686564206C6F672D636865636B207265706F72742073686F77732065766572792051534F207468617420646964206E6F742073636F72652C20616E64207768792E0D0A3E3D32300D0A3E20546F2061707065616C2C207265706C7920746F2074686973206C6574746572206279203231204E6F76656D62657220323031382C2031313A3030205554432C20776974682074686520776F3D0D0A72642041505045414C20616E6420796F757220726561736F6E732E0D0A3E3D32300D0A3E204F6666696369616C20726573756C74732061726520706C616E6E656420666F72203231204E6F76656D62657220323031382C2031313A3030205554432E0D0A3E3D32300D0A3E2043617465676F7279204C502043570D0A3E202D2D2D2D2D2D2D2D2D2D2D2D2D2D0D0A3E3D32300D0A3E202020506C616365202043616C6C2020202056616C69642051534F73202053636F72650D0A3E202020202020312E2020444C31414141202020202020202020202031202020202020330D0A','2018-11-14T11:00:01.000000+00:00','387b8b580431808773735147b7fc0279bf317916f30f54c7f86eca9c7baf84b2','1');
CREATE TABLE places (
    folder TEXT NOT NULL,
    uid INTEGER NOT NULL,
    name TEXT NOT NULL,
    state TEXT NOT NULL,
    since TEXT NOT NULL,
    tried TEXT,
    arrived TEXT,
    size INTEGER NOT NULL DEFAULT 0,
    about TEXT NOT NULL DEFAULT '',
    error TEXT NOT NULL DEFAULT '',
    refused INTEGER NOT NULL DEFAULT 0,
    PRIMARY KEY (folder, uid)
) WITHOUT ROWID;
INSERT INTO "places" VALUES('821288aa4b334ff599f888afd933a5bf@127.0.0.1/INBOX',1,'INBOX','stored','2018-10-26T19:30:01.000000+00:00',NULL,NULL,0,'','',0);
INSERT INTO "places" VALUES('821288aa4b334ff599f888afd933a5bf@127.0.0.1/INBOX',2,'INBOX','stored','2018-11-14T11:00:01.000000+00:00',NULL,NULL,0,'','',0);
CREATE TABLE "publications" (
    id INTEGER PRIMARY KEY,
    contest TEXT NOT NULL,
    stage TEXT NOT NULL,
    closes TEXT NOT NULL,
    at TEXT NOT NULL,
    facts TEXT NOT NULL,
    queued INTEGER NOT NULL,
    seed TEXT NOT NULL,
    rows JSON NOT NULL
, rules INTEGER, cancelled INTEGER NOT NULL DEFAULT 0);
INSERT INTO "publications" VALUES(1,'beogradski-pobednik-2018','summary','2018-10-29T23:00:00.000000+00:00','2018-10-29T23:00:00.000000+00:00','ce519b269332bedc8de277d994fe63f78190bbbf13ebe8a416022f64d2e71a20',1,'','[{"category":"LP CW","place":1,"call":"DL1AAA","status":"ranked","claimed_score":12,"qsos":2,"valid_qsos":2,"points":6,"multipliers":2,"score":12,"award":"","diploma":"","station":"DL1AAA","slot":""}]',1,0);
INSERT INTO "publications" VALUES(2,'beogradski-pobednik-2018','claimed','2018-10-29T23:00:00.000000+00:00','2018-10-29T23:00:00.000000+00:00','ce519b269332bedc8de277d994fe63f78190bbbf13ebe8a416022f64d2e71a20',1,'','[{"category":"LP CW","place":1,"call":"DL1AAA","status":"ranked","claimed_score":12,"qsos":2,"valid_qsos":2,"points":6,"multipliers":2,"score":12,"award":"","diploma":"","station":"DL1AAA","slot":""}]',1,0);
INSERT INTO "publications" VALUES(3,'beogradski-pobednik-2018','preview of unofficial','2018-10-29T23:00:00.000000+00:00','2018-11-13T11:00:00.000000+00:00','ce519b269332bedc8de277d994fe63f78190bbbf13ebe8a416022f64d2e71a20',1,'','[{"category":"LP CW","place":1,"call":"DL1AAA","status":"ranked","claimed_score":12,"qsos":2,"valid_qsos":1,"points":3,"multipliers":1,"score":3,"award":"plaque","diploma":"place","station":"DL1AAA","slot":""}]',1,0);
INSERT INTO "publications" VALUES(4,'beogradski-pobednik-2018','unofficial','2018-10-29T23:00:00.000000+00:00','2018-11-14T11:00:00.000000+00:00','ce519b269332bedc8de277d994fe63f78190bbbf13ebe8a416022f64d2e71a20',1,'','[{"category":"LP CW","place":1,"call":"DL1AAA","status":"ranked","claimed_score":12,"qsos":2,"valid_qsos":1,"points":3,"multipliers":1,"score":3,"award":"plaque","diploma":"place","station":"DL1AAA","slot":""}]',1,0);
CREATE TABLE recalled (key TEXT PRIMARY KEY, told JSON);
CREATE TABLE revisions (contest TEXT PRIMARY KEY, mark INTEGER NOT NULL) WITHOUT ROWID;
INSERT INTO "revisions" VALUES('beogradski-pobednik-2018',-1471706336976194348);
CREATE TABLE rule_files (
    rules INTEGER NOT NULL REFERENCES rules,
    name TEXT NOT NULL,
    data BLOB NOT NULL,
    PRIMARY KEY (rules, name)
);
CREATE TABLE rules (
    id INTEGER PRIMARY KEY,
    contest TEXT NOT NULL REFERENCES contests,
    at TEXT NOT NULL,
    path TEXT NOT NULL,
    day TEXT NOT NULL,
    source TEXT NOT NULL,
    waits INTEGER NOT NULL,
    harmless INTEGER NOT NULL,
    shown TEXT,
    text TEXT NOT NULL
);
INSERT INTO "rules" VALUES(1,'beogradski-pobednik-2018','2018-10-26T19:30:00.000000+00:00','/srv/logrobot/config/contests/beogradski-pobednik-2018.toml','2018-10-26','file',0,0,'2018-10-26T19:30:00.000000+00:00','# Every key is explained in docs/contest-file.md. Check this file with: logrobot rules beogradski-pobednik-2018
# "Choice" marks what the printed rules leave open; a committee may decide otherwise.

name = "Beogradski pobednik 2018"
organiser = "Beogradski radio-amaterski klub YU1ANO"
date = 2018-10-26
language = "sr-Latn"
home_prefixes = ["YT", "YU"]
bands = ["80m"]
segments = [
    { modes = ["CW"], from = 3510, to = 3560 },
    { modes = ["SSB"], from = 3700, to = 3775 },
]
periods = [  # UTC; "end" is the last minute that counts
    { start = "17:00", end = "17:29", modes = ["CW"] },
    { start = "17:30", end = "17:59", modes = ["SSB"] },
    { start = "18:00", end = "18:29", modes = ["CW"] },
]
exchange = [
    { name = "report", type = "report" },
    { name = "serial", type = "serial" },
    { name = "code", type = "code", values = ["@codes"] },
]
categories = [  # a subject without HP or LP takes the power from the log''s header
    { code = "HP MIX", aliases = ["HP CW SSB"] },
    { code = "HP CW", periods = [1, 3] },
    { code = "HP SSB", periods = [2] },
    { code = "LP MIX", aliases = ["LP CW SSB"] },
    { code = "LP CW", periods = [1, 3] },
    { code = "LP SSB", periods = [2] },
]
points = [
    { calls = ["YU1ANO"], modes = ["CW"], points = 6 },
    { calls = ["YU1ANO"], modes = ["SSB"], points = 4 },
    { modes = ["CW"], points = 3 },
    { modes = ["SSB"], points = 2 },
]
multipliers = [{ count = "code", per = ["period"], own = false }]
awards = [
    { prize = "plaque", to_place = 1 },
    { prize = "medal", from_place = 2, to_place = 3 },
]

[scoring]
formula = "points x multipliers per period"
once_per = ["period"]

[checking]
tolerance_minutes = 3
low_power_watts = 100
outside_segments = "flag"  # choice: the rules leave such work to the committee

# Choice: results go out at 12:00 local time. Write a time after the days to change that.
[calendar]
timezone = "Europe/Belgrade"
deadline = "contest + 3 days 23:59"
claimed = "deadline"
unofficial = "claimed + 15 days"
appeal_days = 7  # choice: the rules allow appeals but name no window; this fits the 30 days
official = "after appeals"
official_by = "claimed + 30 days"
late_logs_until = "checked"  # choice: a late log helps the check until its results are out

[draw]
prizes = 3  # choice: the rules do not say how many
without = ["@members"]

[diplomas]
with_place = [{ to_place = "all" }]
signatories = [
    { name = "Ivan Todorović, YUØU", title = "committee" },
    { name = "Zvonko Colja, YT1WA", title = "committee" },
    { name = "Karlo Novković, YU1FX", title = "committee" },
]

[lists]
members = "YU1ANO"  # the rules do not list the club''s members: add their calls before the draw
# Serbian number plates, Belgrade''s municipalities, and NY for stations outside Serbia.
codes = """
AC AL AR BA BB BC BE BO BP BT BU CA CC CU DE DJ GC GL GM IC IN JA KA KG KI KL KM KO KS KV
KZ LA LB LE LO LU ML NB NG NI NP NS NV OB PA PB PE PG PI PK PL PN PO PP PR PT PZ RA RC RU
SA SC SD SE SG SI SJ SM SN SO SP ST SU SV SW SX TO TS TT UB UE UR VA VB VC VD VL VP VR VS
VX ZA ZM ZR ZV NY
"""

[[examples]]
name = "The example in the rules: 60 x 12 + 44 x 13 + 63 x 11"
totals = [[60, 12], [44, 13], [63, 11]]
score = 1985

[[examples]]
name = "The organiser counts double, the own code is no multiplier: 9 x 1 + 6 x 2"
call = "YU7XYZ"
category = "LP MIX"
qsos = """
3520 CW 1701 599 001 NS YU1ANO 599 003 CC
3520 CW 1703 599 002 NS YU7ZYX 599 002 NS
3720 PH 1731 59  003 NS YU1ANO 59  020 CC
3720 PH 1733 59  004 NS S51XYZ 59  008 NY
"""
score = 21
');
CREATE TABLE sheets (
    id INTEGER PRIMARY KEY,
    publication INTEGER NOT NULL REFERENCES "publications",
    station TEXT NOT NULL,
    slot TEXT NOT NULL,
    recipient TEXT NOT NULL,
    address TEXT NOT NULL,
    version INTEGER NOT NULL,
    report JSON NOT NULL,
    diploma BLOB
);
INSERT INTO "sheets" VALUES(1,2,'DL1AAA','','dl1aaa@example.org','',1,'{"row":{"category":"LP CW","place":1,"call":"DL1AAA","status":"ranked","claimed_score":12,"qsos":2,"valid_qsos":2,"points":6,"multipliers":2,"score":12,"award":"","diploma":"","station":"DL1AAA","slot":""},"name":"Ana","claimed":[{"name":"1","qsos":2,"points":6,"multipliers":2},{"name":"2","qsos":0,"points":0,"multipliers":0},{"name":"3","qsos":0,"points":0,"multipliers":0}],"final":[],"losses":[],"lost_multipliers":[],"miscopied_by":[],"findings":[],"no_log":0,"bin_minutes":0,"activity":[],"bearings":[],"decisions":[{"verb":"void","station":"DL1AAA","args":{"version":1,"line":6},"reason":""}]}',NULL);
INSERT INTO "sheets" VALUES(2,4,'DL1AAA','','dl1aaa@example.org','',1,'{"row":{"category":"LP CW","place":1,"call":"DL1AAA","status":"ranked","claimed_score":12,"qsos":2,"valid_qsos":1,"points":3,"multipliers":1,"score":3,"award":"plaque","diploma":"place","station":"DL1AAA","slot":""},"name":"Ana","claimed":[{"name":"1","qsos":2,"points":6,"multipliers":2},{"name":"2","qsos":0,"points":0,"multipliers":0},{"name":"3","qsos":0,"points":0,"multipliers":0}],"final":[{"name":"1","qsos":1,"points":3,"multipliers":1},{"name":"2","qsos":0,"points":0,"multipliers":0},{"name":"3","qsos":0,"points":0,"multipliers":0}],"losses":[{"line":6,"text":"QSO: 3520 CW 2018-10-26 1705 DL1AAA 599 002 NY YU1CCC 599 009 KG","public_text":"QSO: 3520 CW 2018-10-26 1705 DL1AAA 599 002 NY YU1CCC 599 009 KG","worked":"YU1CCC","verdict":"void","points":0,"args":{},"partner":"","partner_text":""}],"lost_multipliers":[[[1,"",""],["KG"]]],"miscopied_by":[],"findings":[],"no_log":1,"bin_minutes":5,"activity":[[1,0],[0,1],[0,0],[0,0],[0,0],[0,0],[0,0],[0,0],[0,0],[0,0],[0,0],[0,0],[0,0],[0,0],[0,0],[0,0],[0,0],[0,0]],"bearings":[],"decisions":[{"verb":"void","station":"DL1AAA","args":{"version":1,"line":6},"reason":""}]}',NULL);
CREATE TABLE state (key TEXT PRIMARY KEY, value TEXT NOT NULL);
INSERT INTO "state" VALUES('committee secret','a37ebc242860d59ad958decc73826cf2f94f276c60c136ed037a0a0a67c1c716');
INSERT INTO "state" VALUES('code secret','34c0d7c8965f9e1c08a4aab67ec04c3dc662e9f6296d7905c2cd5f30f709dcf8');
INSERT INTO "state" VALUES('watching since','2018-10-26T19:30:00.000000+00:00');
INSERT INTO "state" VALUES('clock','2018-11-14T11:00:00.000000+00:00');
INSERT INTO "state" VALUES('compared','2018-11-14T11:00:00.000000+00:00');
INSERT INTO "state" VALUES('fetched since','2018-10-26T17:00:00.000000+00:00');
INSERT INTO "state" VALUES('fetched until','2018-11-14T11:00:01.000000+00:00');
CREATE TABLE versions (
    id INTEGER PRIMARY KEY,
    contest TEXT NOT NULL,
    mail INTEGER REFERENCES mails,
    door TEXT NOT NULL,
    arrived TEXT NOT NULL,
    sender TEXT NOT NULL,
    state TEXT NOT NULL,
    station TEXT NOT NULL,
    slot TEXT NOT NULL,
    call TEXT NOT NULL,
    category TEXT NOT NULL,
    choices JSON NOT NULL,
    code TEXT NOT NULL,
    name TEXT NOT NULL,
    address TEXT NOT NULL,
    qsos INTEGER NOT NULL,
    claimed INTEGER NOT NULL,
    problems JSON NOT NULL,
    file TEXT NOT NULL,
    charset TEXT NOT NULL,
    part INTEGER NOT NULL,
    data BLOB NOT NULL
, has_log INTEGER NOT NULL DEFAULT 0, subject TEXT NOT NULL DEFAULT '', alone INTEGER NOT NULL DEFAULT 1, trust TEXT NOT NULL DEFAULT 'withheld', shown JSON NOT NULL DEFAULT '[]', language TEXT NOT NULL DEFAULT '', fault TEXT NOT NULL DEFAULT '', same_as JSON NOT NULL DEFAULT '[]', rules INTEGER NOT NULL DEFAULT 0, judged TEXT NOT NULL DEFAULT '', told JSON, erased INTEGER NOT NULL DEFAULT 0);
INSERT INTO "versions" VALUES(1,'beogradski-pobednik-2018',1,'mail','2018-10-26T19:30:01.000000+00:00','dl1aaa@example.org','usable','DL1AAA','','DL1AAA','LP CW','[]','WNAH-NVAF','Ana','',2,12,'[]','my.log','',0,X'53544152542D4F462D4C4F473A20332E300A43414C4C5349474E3A20444C314141410A43415445474F52593A204C502043570A4E414D453A20416E610A51534F3A203335323020435720323031382D31302D3236203137303120444C314141412035393920303031204E59205955374242422035393920303031204E530A51534F3A203335323020435720323031382D31302D3236203137303520444C314141412035393920303032204E59205955314343432035393920303039204B470A454E442D4F462D4C4F473A0A',1,'DL1AAA LP CW',1,'address','[]','','','[]',1,'1','{"contest":"beogradski-pobednik-2018","kind":"accepted","reason":"","is_entry":true,"category":"LP CW","must_mend":false,"letters":1}',0);
CREATE INDEX mails_by_state ON mails (state, arrived);
CREATE INDEX versions_by_station ON versions (contest, station);
CREATE INDEX versions_by_sender ON versions (sender);
CREATE INDEX versions_by_code ON versions (code);
CREATE INDEX decisions_by_contest ON decisions (contest, station);
CREATE INDEX sheets_by_station ON sheets (publication, station);
CREATE INDEX letters_by_recipient ON letters (recipient, created);
CREATE INDEX letters_by_message_id ON letters (message_id);
CREATE INDEX letters_by_edition ON letters (publication, state, tried, sent);
CREATE INDEX letters_by_sent ON letters (sent);
CREATE INDEX mails_by_identity ON mails (identity);
CREATE INDEX mails_by_judging ON mails (state, judged);
CREATE INDEX versions_by_mail ON versions (mail);
CREATE INDEX versions_by_judging ON versions (judged);
CREATE INDEX versions_under_two_calls ON versions (contest) WHERE same_as != '[]';
CREATE INDEX places_by_state ON places (state);
CREATE INDEX letters_by_state ON letters (state, turn, priority);
CREATE INDEX letters_by_version ON letters (version);
CREATE TRIGGER versions_insert AFTER INSERT ON versions
    BEGIN REPLACE INTO revisions VALUES (new.contest, random()); END;
CREATE TRIGGER versions_update AFTER UPDATE ON versions
    BEGIN REPLACE INTO revisions VALUES (old.contest, random()), (new.contest, random()); END;
CREATE TRIGGER versions_delete AFTER DELETE ON versions
    BEGIN REPLACE INTO revisions VALUES (old.contest, random()); END;
CREATE TRIGGER decisions_insert AFTER INSERT ON decisions
    BEGIN REPLACE INTO revisions VALUES (new.contest, random()); END;
CREATE TRIGGER decisions_update AFTER UPDATE ON decisions
    BEGIN REPLACE INTO revisions VALUES (old.contest, random()), (new.contest, random()); END;
CREATE TRIGGER decisions_delete AFTER DELETE ON decisions
    BEGIN REPLACE INTO revisions VALUES (old.contest, random()); END;
CREATE TRIGGER appeals_insert AFTER INSERT ON appeals
    BEGIN REPLACE INTO revisions VALUES (new.contest, random()); END;
CREATE TRIGGER appeals_update AFTER UPDATE ON appeals
    BEGIN REPLACE INTO revisions VALUES (old.contest, random()), (new.contest, random()); END;
CREATE TRIGGER appeals_delete AFTER DELETE ON appeals
    BEGIN REPLACE INTO revisions VALUES (old.contest, random()); END;
CREATE TRIGGER publications_insert AFTER INSERT ON publications
    BEGIN REPLACE INTO revisions VALUES (new.contest, random()); END;
CREATE TRIGGER publications_update AFTER UPDATE ON publications
    BEGIN REPLACE INTO revisions VALUES (old.contest, random()), (new.contest, random()); END;
CREATE TRIGGER publications_delete AFTER DELETE ON publications
    BEGIN REPLACE INTO revisions VALUES (old.contest, random()); END;
COMMIT;
PRAGMA user_version = 3;
