-- A column that a cohort sheet had when it was last read, so that deleting it from the sheet deletes its values.
create table sheet_columns (
    sheet_path varchar not null, -- The sheet's file.
    name varchar not null -- Name of the column, as in the view cohort.
);
