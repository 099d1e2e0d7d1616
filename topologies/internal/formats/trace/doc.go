// Package trace reads the formats that give contacts or positions line by line: CSV and edge lists, ns-2 scripts,
// BonnMotion, the ONE and EMANE's EEL. It also writes ns-2 scripts. Package formats decides which a file has.
package trace
