"""From the files that users have to checked tables in SI.

A file goes through `formats`, `layout`, `meaning`, `conversion` and `checks`, and `data_file` takes it
through the first two. Four modules use the steps: `preview`, `dataset_rows` for `ingest`, `operating_points`
for `predict --at`, and `fit_columns` for `fit`.
`reconversion` converts stored readings for a corrected machine.

Only pandera, the workbook reader and Parquet are imported late, since `predict` seldom needs them. `options`
loads no NumPy, so the command line may import it at its start.
"""
