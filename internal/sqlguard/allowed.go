package sqlguard

import "strings"

func setOf(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}

// Nothing here may read or change a setting, a catalogue, a file or a lock, sleep, or run SQL that
// it is given. docs/addon-sql.md describes these lists.
var (
	// plainNodes need no check beyond that of their children.
	plainNodes = setOf(`Node List String Integer Float Boolean BitString A_Star A_Indices A_ArrayExpr ResTarget TypeCast BoolExpr NullTest
		BooleanTest CaseExpr CaseWhen CoalesceExpr MinMaxExpr RowExpr WindowDef GroupingSet GroupingFunc CollateClause NamedArgExpr SetToDefault`)

	functions = setOf(`count sum avg min max bool_and bool_or every array_agg string_agg json_agg jsonb_agg json_object_agg jsonb_object_agg
		stddev stddev_pop stddev_samp variance var_pop var_samp corr mode percentile_cont percentile_disc
		row_number rank dense_rank percent_rank cume_dist ntile lag lead first_value last_value nth_value
		abs ceil ceiling floor round trunc sign mod div power sqrt cbrt exp ln log log10 pi degrees radians sin cos tan asin acos atan atan2 width_bucket
		lower upper initcap length char_length character_length octet_length btrim ltrim rtrim lpad rpad left right substr substring overlay
		position strpos replace translate reverse split_part starts_with concat concat_ws format ascii chr normalize md5 sha256 sha512 encode decode
		convert_from convert_to like_escape similar_to_escape regexp_replace regexp_match regexp_like regexp_count regexp_substr regexp_split_to_array
		to_char to_date to_number to_timestamp date date_trunc date_part date_bin extract timezone overlaps isfinite
		make_date make_time make_timestamp make_timestamptz make_interval justify_days justify_hours justify_interval
		to_json to_jsonb row_to_json array_to_json json_build_object jsonb_build_object json_build_array jsonb_build_array json_typeof jsonb_typeof
		json_array_length jsonb_array_length json_extract_path jsonb_extract_path json_extract_path_text jsonb_extract_path_text
		jsonb_set jsonb_insert jsonb_strip_nulls jsonb_path_exists jsonb_path_match jsonb_path_query jsonb_path_query_array jsonb_path_query_first
		array_length cardinality array_append array_prepend array_cat array_remove array_replace array_position array_to_string string_to_array
		to_tsvector to_tsquery plainto_tsquery phraseto_tsquery websearch_to_tsquery ts_rank ts_headline num_nulls num_nonnulls`)

	volatileFunctions = setOf(`now transaction_timestamp statement_timestamp clock_timestamp age random gen_random_uuid`)

	// The functions that can stand in FROM. The column of a plain one takes the name of its alias.
	plainSources = setOf(`unnest generate_series string_to_table regexp_split_to_table jsonb_object_keys`)
	jsonSources  = setOf(`json_array_elements jsonb_array_elements json_array_elements_text jsonb_array_elements_text
		json_each jsonb_each json_each_text jsonb_each_text jsonb_to_record jsonb_to_recordset`)

	operators = setOf(`= <> < > <= >= + - * / % ^ || & | # << >> ~ ~* !~ !~* ~~ ~~* !~~ !~~* ^@ -> ->> #> #>> #- @> <@ && ? ?| ?& @? @@`)

	// types leaves out those, such as regclass, whose values are looked up in a catalogue.
	types = setOf(`text varchar bpchar int2 int4 int8 numeric float4 float8 bool date time timetz timestamp timestamptz interval uuid
		json jsonb jsonpath bytea inet cidr tsvector tsquery`)

	// moments are the texts that mean another time whenever they are read as one.
	moments = setOf(`now today tomorrow yesterday`)

	systemColumns = setOf(`tableoid ctid xmin xmax cmin cmax`)

	// constructs says what some refused nodes are called in SQL.
	constructs = map[string]string{
		"IntoClause": "SELECT INTO", "LockingClause": "locking rows", "RangeTableSample": "TABLESAMPLE", "CurrentOfExpr": "CURRENT OF",
		"Alias": "naming a join", "MultiAssignRef": "setting a list of columns at once",
	}
)
