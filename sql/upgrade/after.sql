-- The type cadval._rules has taken the place of this one.
DROP TYPE cadval._parcel_table;
