// Package report writes report.html, one file that needs no network, for a run or for a comparison of runs.
// What a run's page replays is recorded by package timeline; the files of its charts are drawn by package chart.
package report

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/base64"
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
	// Run is nil in a comparison.
	Run *runPage

	Tables  []pageTable
	Figures []pageFigure
	Style   template.CSS
	Script  template.JS
	// ScriptHash lets the page's content security policy allow this script and no other.
	ScriptHash string
}

func (p page) write(dir string, figures []Figure, tables []Table) error {
	for _, t := range tables {
		p.Tables = append(p.Tables, newPageTable(t))
	}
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

	layout, err := template.New("page.html").ParseFS(assets, "assets/*.html")
	if err != nil {
		return err
	}
	var out bytes.Buffer
	if err := layout.Execute(&out, p); err != nil {
		return fmt.Errorf("making %s: %w", File, err)
	}
	if err = os.WriteFile(filepath.Join(dir, File), out.Bytes(), 0o666); err != nil {
		_ = os.Remove(filepath.Join(dir, File)) // half a page would pass for the whole
	}
	return err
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
