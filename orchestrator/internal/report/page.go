// Package report writes report.html, one file that needs no network, for a run or for a comparison of runs.
// What a run's page replays is recorded by package timeline; the files of its charts are drawn by package chart.
package report

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html/template"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// File is the name of the page in its folder.
const File = "report.html"

//go:embed assets/*.html assets/*.css assets/*.js
var assets embed.FS

// page is what assets/page.html shows.
type page struct {
	Title   string
	Summary []string
	Tables  []Table

	// Timeline is a run's timeline, which the map replays.
	Timeline json.RawMessage
	Figures  []pageFigure
	Style    template.CSS
	Script   template.JS
	// ScriptHash lets the page's content security policy allow this script and no other.
	ScriptHash string
}

func (p page) write(dir string, figures []Figure) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	var err error
	if p.Figures, err = saveFigures(dir, figures); err != nil {
		return err
	}
	style, err := bundle("assets/*.css")
	if err != nil {
		return err
	}
	script, err := bundle("assets/*.js")
	if err != nil {
		return err
	}
	script = "'use strict';\n" + script + "main();\n"
	hash := sha256.Sum256([]byte(script))
	p.Style, p.Script, p.ScriptHash = template.CSS(style), template.JS(script), base64.StdEncoding.EncodeToString(hash[:])

	layout, err := template.New("page.html").Funcs(template.FuncMap{"verdictClass": verdictClass}).ParseFS(assets, "assets/*.html")
	if err != nil {
		return err
	}
	var out bytes.Buffer
	if err := layout.Execute(&out, p); err != nil {
		return fmt.Errorf("making %s: %w", File, err)
	}
	return os.WriteFile(filepath.Join(dir, File), out.Bytes(), 0o666)
}

// bundle joins the assets that match pattern. Browsers hash a script with bare line feeds, whatever a checkout made of them.
func bundle(pattern string) (string, error) {
	names, err := fs.Glob(assets, pattern)
	if err != nil {
		return "", err
	}
	var all strings.Builder
	for _, name := range names {
		text, err := assets.ReadFile(name)
		if err != nil {
			return "", err
		}
		all.Write(text)
	}
	return strings.ReplaceAll(all.String(), "\r\n", "\n"), nil
}

func paragraphs(text string) []string {
	if text = strings.TrimSpace(text); text == "" {
		return nil
	}
	return strings.Split(text, "\n\n")
}

// verdictClass returns the style of a cell that is a verdict, and nothing for any other.
func verdictClass(cell string) string {
	switch cell {
	case "pass", "held", "reached":
		return "good"
	case "fail", "failed", "miss":
		return "bad"
	case "invalid", "interrupted":
		return "warn"
	}
	return ""
}

// Numeric reports whether every cell of a column is a number, perhaps with a unit, or stands for a missing one.
func (t Table) Numeric(column int) bool {
	for _, row := range t.Rows {
		if column >= len(row) {
			continue
		}
		cell := strings.TrimLeft(row[column], "+-−–—<>≥≤ ")
		if cell != "" && cell != "null" && (cell[0] < '0' || cell[0] > '9') {
			return false
		}
	}
	return column > 0
}

// Cell is the text of a table's cell and whether its column is numeric.
type Cell struct {
	Text    string
	Numeric bool
}

// Cells returns the rows as the page shows them.
func (t Table) Cells() [][]Cell {
	var numeric []bool
	rows := make([][]Cell, len(t.Rows))
	for i, row := range t.Rows {
		for column, text := range row {
			if column == len(numeric) {
				numeric = append(numeric, t.Numeric(column))
			}
			rows[i] = append(rows[i], Cell{text, numeric[column]})
		}
	}
	return rows
}
