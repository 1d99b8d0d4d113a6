#!/usr/bin/env bash
# The readers beyond one query: files on disk, notices, roles, encodings and cancellation.
set -uo pipefail
# shellcheck source=test/support/tap.sh
. test/support/tap.sh

folder=$(mktemp -d)
role=reader_$$
trap 'rm -rf "$folder"; sql "DROP DATABASE IF EXISTS $role"; sql "DROP ROLE IF EXISTS $role"' EXIT
chmod 755 "$folder"
echo -n SECRET >"$folder/secret.txt"
echo '<!ENTITY secret "SECRET"><!ATTLIST Parcel class CDATA "SECRET">' >"$folder/secret.dtd"
chmod 644 "$folder"/*

# read_as READER DOCUMENT: the rows, notices and errors.
read_as() {
    psql -XqAt -v document="$2" <<<"SELECT * FROM cadval.$1(:'document')" 2>&1
}

plan() {
    read_as from_landxml "$1<LandXML><Parcels><Parcel name='1'><Title>$2</Title></Parcel></Parcels></LandXML>"
}

check_equal "the server could read the secret" "$(sql "SELECT pg_read_file('$folder/secret.txt')")" SECRET
check_match "an external entity is refused" \
    "$(plan "<!DOCTYPE LandXML [<!ENTITY secret SYSTEM 'file://$folder/secret.txt'>]>" '&secret;')" \
    'ERROR: .* a DOCTYPE with declarations'
check_match "an external parameter entity is refused" \
    "$(plan "<!DOCTYPE LandXML [<!ENTITY % p SYSTEM 'file://$folder/secret.dtd'>%p;]>" '&secret;')" \
    'ERROR: .* a DOCTYPE with declarations'
check_match "an external DTD defines no entity" \
    "$(plan "<!DOCTYPE LandXML SYSTEM 'file://$folder/secret.dtd'>" '&secret;')" \
    "ERROR: .* Entity 'secret' not defined"
check_equal "an external DTD gives no default" \
    "$(plan "<!DOCTYPE LandXML SYSTEM 'file://$folder/secret.dtd'>" '')" \
    '1|parcel|||{"elements": [{"element": "Title"}]}|'
included=$(plan '' "<include xmlns='http://www.w3.org/2001/XInclude' parse='text' href='$folder/secret.txt'/>")
check_match "XInclude is an element like any other" "${included/*SECRET*/followed}" '"element": "include"'

check_match "an object without geometry is mentioned" \
    "$(read_as from_cityjson '{"type":"CityJSON","CityObjects":{"a":{},"b":{"geometry":[]}}}')" \
    'NOTICE: .* give no row: 2 in all'
check_match "an unknown reference system is mentioned" \
    "$(read_as from_cityjson '{"type":"CityJSON","metadata":{"referenceSystem":"site"},"CityObjects":{}}')" \
    'NOTICE: .* "site" is no EPSG code'
check_match "a missing transform is mentioned" \
    "$(read_as from_cityjson '{"type":"CityJSON","version":"2.0","CityObjects":{}}')" \
    'NOTICE: .* the transform is missing'
check_match "a stray comma is not blamed on a short file" "$(read_as from_cityjson '{"a":1,}')" \
    'HINT:  Correct the file'
check_match "loose lines are mentioned" "$(read_as from_obj $'o a\nv 0 0 0\nf 1 1 1\nl 1 1')" \
    'NOTICE:  OBJ line 4, object "a": loose lines'
check_equal "notices stop" "$(read_as from_obj "v 0 0 0$(printf '\no %s\nf 1 1 1\np 1' {1..50})" | grep -c NOTICE)" 11
check_match "unread sections are mentioned" \
    "$(read_as from_landxml '<LandXML><Survey><a/></Survey><Survey><a/></Survey><Monuments><a/></Monuments></LandXML>')" \
    'NOTICE: .* not Survey, Monuments$'
check_match "a centre that fits badly is mentioned" \
    "$(read_as from_landxml '<LandXML><Parcel><CoordGeom><Curve rot="cw"><Start>0 5</Start>
        <Center>0 0</Center><End>6 0</End></Curve></CoordGeom></Parcel></LandXML>')" \
    'NOTICE: .* 5 from its Start but 6 from its End'

# mentions LABEL BODY PATTERN: reading that LandXML gives such a notice.
mentions() {
    check_match "$1 is mentioned" "$(read_as from_landxml "<LandXML>$2</LandXML>")" "NOTICE: .*$3"
}

lot='<Parcel name="1"><CoordGeom><Line><Start>0 0 20</Start><End>0.001 0 20</End></Line></CoordGeom></Parcel>'
mentions "a gap" "$lot" 'gap of 0.001 between \(0 0\) and \(0 0.001\)'
mentions "the loss of heights" "$lot" 'heights of its corners are left out'
mentions "an odd parcel" '<Parcel><CoordGeom><Spiral/></CoordGeom></Parcel>' 'Spiral .* geometry is null'
mentions "a radius that disagrees" '<Parcel><CoordGeom><Curve rot="cw" radius="5.1"><Start>0 5</Start>
    <Center>0 0</Center><End>5 0</End></Curve></CoordGeom></Parcel>' 'radius of a Curve, 5.1, disagrees'
mentions "a system with only a name" '<CoordinateSystem name="WELLTM2000"/>' '"WELLTM2000" is no EPSG code'
mentions "a unit that is not the system's" \
    '<Units><Imperial linearUnit="foot"/></Units><CoordinateSystem epsgCode="2263"/>' 'unit is foot, but .* 0.30480061 metres'
mentions "a file of points alone" '<CgPoints><CgPoint>0 0</CgPoint></CgPoints>' 'not CgPoints'
check_match "a swap of axes is mentioned" \
    "$(read_as from_gml '<gml:Point srsName="urn:ogc:def:crs:EPSG::2193"><gml:pos>1 2</gml:pos></gml:Point>')" \
    'NOTICE: .* axes are swapped'
check_match "a promise of north first that is not kept is mentioned" \
    "$(read_as from_gml '<gml:Point srsName="urn:ogc:def:crs:EPSG::4326"><gml:pos>145 -37</gml:pos></gml:Point>')" \
    'NOTICE: .* only with east first'
check_match "2D lots on several levels are mentioned" \
    "$(read_as read_plan "<LandXML>${lot/name=/buildingLevelNo=}${lot/name=\"1/buildingLevelNo=\"2}</LandXML>")" \
    'NOTICE: .* different building levels'

sql "CREATE ROLE $role LOGIN"
check_equal "a plain role with no search path reads a file of the client's" \
    "$(PGOPTIONS='-c search_path=' psql -XqAt -U "$role" 2>&1 <<'SQL'
\lo_import examples/flats.city.json
\set file :LASTOID
SELECT count(*) FROM cadval.from_cityjson(lo_get(:file));
\lo_unlink :file
SQL
    )" 4

sql "CREATE DATABASE $role ENCODING LATIN2 LOCALE 'C' TEMPLATE template0"
check_equal "names arrive in a database that is not in UTF-8" \
    "$(PGCLIENTENCODING=UTF8 psql -XqAt -d "$role" 2>&1 <<'SQL'
SET client_min_messages = warning;
CREATE EXTENSION cadval CASCADE;
\set xml '<LandXML><Parcel name="Łódź"/></LandXML>'
\set obj 'o Łódź\nv 0 0 0\np 1'
\set json '{"type":"CityJSON","CityObjects":{"\\u0141ódź":{"geometry":[{"type":"Solid","boundaries":[]}]}}}'
SELECT string_agg(name, ' ') FROM (
    SELECT name FROM cadval.from_landxml(:'xml')
    UNION ALL SELECT name FROM cadval.from_landxml(convert_to(:'xml', 'UTF8'))
    UNION ALL SELECT name FROM cadval.from_obj(:'obj')
    UNION ALL SELECT name FROM cadval.from_obj(convert_to(:'obj', 'UTF8'))
    UNION ALL SELECT id FROM cadval.from_cityjson(:'json')
    UNION ALL SELECT id FROM cadval.from_cityjson(convert_to(:'json', 'UTF8'))) names;
SQL
    )" "Łódź Łódź Łódź Łódź Łódź Łódź"

# cancel READER HEAD FILLING TAIL: with 80 MB of the filling, which a parser would need
# some seconds for in one piece.
cancel() {
    check_match "$1 answers statement_timeout within a second, and keeps no memory" "$(
        psql -XqAt -v head="$2" -v filling="$3" -v tail="$4" 2>&1 <<SQL
CREATE TEMP TABLE file (content text);
ALTER TABLE file ALTER content SET STORAGE EXTERNAL;
INSERT INTO file SELECT :'head' || repeat(:'filling', 80000000 / length(:'filling')) || :'tail';
SELECT clock_timestamp() AS start \gset
SET statement_timeout = 500;
SELECT count(*) FROM file, cadval.$1(content);
RESET statement_timeout;
SELECT clock_timestamp() - :'start' < '1.5 s', sum(total_bytes) < 3e7 FROM pg_backend_memory_contexts;
SQL
    )" 'statement timeout.*t\|t$'
}

cancel from_landxml '<LandXML>' '<P id="1">1 2 3</P>' '</LandXML>'
cancel from_gml '<gml:MultiPoint>' '<a b="1">2</a>' '</gml:MultiPoint>'
cancel from_csdm '{"points":[' '{"id":1},' '{"id":1}]}'
cancel from_cityjson '{"type":"CityJSON","CityObjects":{},"vertices":[' '[1,2,3],' '[1,2,3]]}'

finish
