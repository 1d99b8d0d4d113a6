-- Calls every function that reads or changes a table. This file itself names nothing that a search
-- path could find, and prints nothing that changes from one run to the next.
SET ROLE registrar;
SET client_min_messages = error;
\set rules 'land=true primary_when=is_primary during=alive created_by=created cancelled_by=cancelled'
\set rules :rules ' parent=base bottom=low top=high accuracy=rough declared_area=area'
\set rules :rules ' declared_volume=volume gaps=0.5 legacy=excuse title=Names'

SELECT cadval.enforce('public.guarded', options => :'rules');
UPDATE public.guarded SET area = 1;
SELECT id, other_id, code FROM cadval.audit('public.guarded', options => :'rules');
SELECT cadval.enforce('public.district');
SELECT id, other_id, code FROM cadval.audit('public.district');

-- These are refused, and the making of the message runs SQL too.
\set ON_ERROR_STOP off
SELECT cadval.enforce('public.parcel');
SELECT cadval.enforce('public.parcel', options => 'land=true primary_when=no_such_column');
INSERT INTO public.district SELECT 2, 1, geom FROM public.district;
SELECT cadval.report(99);
CALL cadval.run_audit('public.parcel', fail_on_findings => true);
\set ON_ERROR_STOP on
SELECT cadval.unenforce('public.guarded'), cadval.unenforce('public.district');

\set rules :rules ' readers=registrar'
\set chosen :rules ' only_when=is_chosen'
SELECT id, other_id, code FROM cadval.audit('public.parcel', options => :'chosen');
CALL cadval.run_audit('public.parcel', options => :'rules');
SELECT cadval.waive(2, NULL, 'old faults', '2999-01-01'), cadval.unwaive(2, 1);
UPDATE public.parcel SET area = NULL;
CALL cadval.run_audit('public.parcel', options => :'rules');
CALL cadval.run_audit('public.parcel', options => :'chosen');
SELECT run, id, other_id, code, is_new, is_waived FROM cadval.audit_finding ORDER BY run, finding;
SELECT run, id, code FROM cadval.audit_resolved ORDER BY run, finding;
SELECT reason FROM cadval.audit_waiver;
SELECT cadval.report(3) IS NULL, cadval.report() IS NULL;
DELETE FROM cadval.audit_run;

SELECT id, other_id, code FROM cadval.examine('public.lodged', 'public.parcel', '{4}', :'rules');
SELECT id, other_id, code FROM cadval.examine('public.lodged');
SELECT cadval.examination_report('public.lodged', 'public.parcel', '{4}', :'rules') IS NULL;

-- The planner's support function looks up PostGIS's operators.
SET enable_seqscan = off;
SELECT a.id, b.id FROM public.lodged a JOIN public.parcel b ON cadval.clashes(b.geom, a.geom) ORDER BY 1, 2;
