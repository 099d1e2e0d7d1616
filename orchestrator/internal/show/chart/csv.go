package chart

import (
	"cmp"
	"encoding/csv"
	"io"
	"strconv"
	"strings"
)

// CSVCell keeps a spreadsheet from running text as a formula, by putting an apostrophe before it. Numbers stay as they are.
func CSVCell(text string) string {
	start := strings.TrimLeft(text, " ")
	if start == "" || !strings.ContainsAny(start[:1], "=+-@\t\r\n") {
		return text
	}
	if v, err := strconv.ParseFloat(text, 64); err == nil && finite(v) {
		return text
	}
	return "'" + text
}

// writeCSV writes a row for each point. A value that is not known is an empty cell.
func (f Figure) writeCSV(w io.Writer) error {
	rows := [][]string{{"series", CSVCell(cmp.Or(f.XLabel, "x")), CSVCell(cmp.Or(f.YLabel, "y")), "low95", "high95"}}
	for _, s := range f.Series {
		for _, p := range s.Points {
			row := []string{CSVCell(s.Name), cmp.Or(CSVCell(p.Label), csvNumber(p.X)), csvNumber(p.Y), "", ""}
			if p.HasInterval() {
				row[3], row[4] = csvNumber(p.Low), csvNumber(p.High)
			}
			rows = append(rows, row)
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}

func csvNumber(v float64) string {
	if !finite(v) {
		return ""
	}
	return strconv.FormatFloat(v, 'g', 10, 64)
}
