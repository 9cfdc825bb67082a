-- Writes the Parquet files in this folder:  duckdb < duckdb.sql
-- They were written by DuckDB 1.5.6.
CREATE TABLE towns AS SELECT * FROM (VALUES
    (7::UBIGINT, 'Aton', 4.35::DOUBLE, 50.85::DOUBLE, 1.5::FLOAT, 12.25::DECIMAL(9, 2), TIMESTAMP '2021-03-04 05:06:07.5', true, [1, 2]),
    (18446744073709551615, 'Bétón', -2.35, 48.86, NULL, -0.5, TIMESTAMP '1969-12-31 23:59:59', false, [])
) AS t(id, name, lon, lat, mag, price, seen, open, tags);

COPY towns TO 'snappy.parquet';
COPY towns TO 'zstd-v2.parquet' (COMPRESSION zstd, PARQUET_VERSION v2);
COPY (SELECT id, name, {'lat': lat, 'lon': lon} AS location FROM towns) TO 'struct.parquet' (COMPRESSION gzip);
COPY (SELECT id, name, format('POINT ({} {})', lon, lat)::GEOMETRY AS geom FROM towns) TO 'points.parquet' (COMPRESSION lz4_raw);
COPY (SELECT 'Aton' AS name, 'MULTIPOINT (595000 5634000, 452000 5412000)'
    ::GEOMETRY('{"type":"ProjectedCRS","name":"WGS 84 / UTM zone 31N","id":{"authority":"EPSG","code":32631}}') AS geom)
    TO 'multipoint-utm.parquet';
COPY (SELECT 'Aton' AS name, 'POLYGON ((0 0, 4 0, 0 4, 0 0), (1 1, 2 1, 1 2, 1 1))'::GEOMETRY AS geom) TO 'polygon.parquet';
