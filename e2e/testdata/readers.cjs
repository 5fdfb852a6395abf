// Opens eegdb's files with other people's readers, and prints what they hold as JSON. Run by readers_test.go.
const fs = require("node:fs");
const { pathToFileURL } = require("node:url");
const { DuckDBInstance } = require("@duckdb/node-api");
const { tableFromIPC } = require("apache-arrow");

const summary = (rows) => ({
  rows: rows.length,
  seconds: rows.reduce((sum, row) => sum + row.duration_s, 0),
  run: String(rows[0].run_id),
  diet: rows[0].diet,
});

async function main(samplesSQL, warehouseSQL) {
  const { parquetReadObjects } = await import(pathToFileURL(require.resolve("hyparquet")).href);
  const found = {};
  for (const name of ["file", "piped"]) {
    found[`${name}.arrow`] = summary(tableFromIPC(fs.readFileSync(`${name}.arrow`)).toArray());
    found[`${name}.parquet`] = summary(await parquetReadObjects({ file: new Uint8Array(fs.readFileSync(`${name}.parquet`)).buffer }));
  }
  const instance = await DuckDBInstance.create("warehouse/warehouse.duckdb", { access_mode: "READ_ONLY" });
  const connection = await instance.connect();
  const ask = async (sql) => (await connection.runAndReadAll(sql)).getRowObjects();
  found.warehouse = summary(await ask(`from (${warehouseSQL}) order by recording, onset_s`));
  found.partitions = summary(await ask("from read_parquet('parts/*/*.parquet', hive_partitioning = true) order by recording, onset_s"));
  const [samples] = await ask(`select count(*)::double as n, sum(time_s) as times, sum(value * value) as squares from (${samplesSQL})`);
  const [measures] = await ask("select sum(swd_count)::double as n from measures");
  console.log(JSON.stringify({ found, samples, measured: measures.n }));
}

main(process.argv[2], process.argv[3]).catch((error) => {
  console.error(error);
  process.exit(1);
});
