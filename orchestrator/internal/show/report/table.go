package report

import "strings"

// Table is plain text in rows. Columns of numbers are aligned to the right,
// and a cell that is a verdict (pass, fail, invalid, interrupted, reached, miss) is shown as one.
type Table struct {
	Title, Note string
	Columns     []string
	Rows        [][]string
}

// pageTable is a Table as assets/page.html shows it.
type pageTable struct {
	Title, Note string
	Head        []cell
	Rows        [][]cell
}

type cell struct {
	Text    string
	Numeric bool
	// Verdict is the style of a cell that is one.
	Verdict string
}

func newPageTable(t Table) pageTable {
	shown := pageTable{Title: t.Title, Note: t.Note, Rows: make([][]cell, len(t.Rows))}
	for column, name := range t.Columns {
		numeric := t.numeric(column)
		shown.Head = append(shown.Head, cell{Text: name, Numeric: numeric})
		for i, row := range t.Rows {
			var text string
			if column < len(row) {
				text = row[column]
			}
			shown.Rows[i] = append(shown.Rows[i], cell{text, numeric, verdictStyle(text)})
		}
	}
	return shown
}

// numeric reports whether a column, not the first, holds numbers, perhaps with units, and nothing else.
func (t Table) numeric(column int) bool {
	for _, row := range t.Rows {
		if column >= len(row) {
			continue
		}
		text := strings.TrimLeft(row[column], "+-−–<>≥≤ ")
		if text != "" && text != "null" && (text[0] < '0' || text[0] > '9' || len(text) > 32) {
			return false
		}
	}
	return column > 0
}

func verdictStyle(text string) string {
	switch text {
	case "pass", "held", "reached":
		return "good"
	case "fail", "failed", "miss":
		return "bad"
	case "invalid", "interrupted":
		return "warn"
	case "completed":
		return "neutral"
	}
	return ""
}
