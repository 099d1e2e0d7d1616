package chart

import (
	"bytes"
	"encoding/csv"
	"encoding/xml"
	"errors"
	"flag"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

const script = "<script>alert(1)</script>"

func saved(t *testing.T, f Figure, extension string) []byte {
	t.Helper()
	dir := t.TempDir()
	if err := f.Save(dir, "figure"); err != nil {
		t.Fatal(err)
	}
	data, err := os.ReadFile(filepath.Join(dir, "figure"+extension))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func hostile() Figure {
	return Figure{Title: script + "\x00\xff 節 🙂", XLabel: "@x", YLabel: "a & b", Series: []Series{
		{Name: script, Points: []Point{{Label: "=1+1", Y: -2, Low: -3, High: -1}, {Label: "b", Y: math.NaN()}}},
		{Name: "=1+1", Reference: true, Points: []Point{{Label: "b", Y: 1.5}}},
	}}
}

func TestSVGKeepsUsersTextAsText(t *testing.T) {
	decoder := xml.NewDecoder(bytes.NewReader(saved(t, hostile(), ".svg")))
	var texts []string
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if !slices.Contains([]string{"svg", "title", "rect", "polyline", "polygon", "text"}, token.Name.Local) {
				t.Errorf("unexpected element %s", token.Name.Local)
			}
		case xml.CharData:
			texts = append(texts, string(token))
		}
	}
	for _, want := range []string{script, "=1+1", "a & b"} {
		if !slices.Contains(texts, want) {
			t.Errorf("no text %q among %q", want, texts)
		}
	}
}

func TestCSVHoldsEveryPointAndNoFormula(t *testing.T) {
	got, err := csv.NewReader(bytes.NewReader(saved(t, hostile(), ".csv"))).ReadAll()
	want := [][]string{
		{"series", "'@x", "a & b", "low95", "high95"},
		{script, "'=1+1", "-2", "-3", "-1"},
		{script, "b", "", "", ""},
		{"'=1+1", "b", "1.5", "", ""},
	}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestCSVCell(t *testing.T) {
	for text, want := range map[string]string{
		"": "", "n1": "n1", "-1.5": "-1.5", "+2": "+2", "a=b": "a=b",
		"=1+1": "'=1+1", " =1": "' =1", "-1+1": "'-1+1", "+cmd": "'+cmd", "@SUM(A1)": "'@SUM(A1)", "\t=1": "'\t=1", "-Inf": "'-Inf",
	} {
		if got := CSVCell(text); got != want {
			t.Errorf("CSVCell(%q) = %q, want %q", text, got, want)
		}
	}
}

func TestPDFEmbedsItsFont(t *testing.T) {
	for _, f := range []Figure{hostile(), {}} {
		if data := saved(t, f, ".pdf"); !bytes.HasPrefix(data, []byte("%PDF-")) || !bytes.Contains(data, []byte("/FontFile2")) {
			t.Errorf("%q: not a PDF with a font", f.Title)
		}
	}
}

func TestAxesCoverTheDataAndTheDrawingStaysOnThePage(t *testing.T) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, func(t *rapid.T) {
		number := rapid.Float64Range(-1e12, 1e12)
		var points []Point
		for range rapid.IntRange(0, 5).Draw(t, "points") {
			points = append(points, Point{X: number.Draw(t, "x"), Y: number.Draw(t, "y")})
		}
		d := draw(Figure{Series: []Series{{Points: points}}})
		for _, a := range []Axis{d.x, d.y} {
			if n := len(a.Ticks); n < 2 || n > 9 {
				t.Fatalf("%d ticks: %v", n, a)
			}
		}
		for _, p := range points {
			if slack := (d.y.Max - d.y.Min) * 1e-6; p.X < d.x.Min || p.X > d.x.Max || p.Y < d.y.Min-slack || p.Y > d.y.Max+slack {
				t.Fatalf("%v is outside %v and %v", p, d.x, d.y)
			}
		}
		for _, p := range d.paths {
			for _, at := range p.points {
				if !(at.x >= 0 && at.x <= pageWidth && at.y >= 0 && at.y <= d.height) {
					t.Fatalf("%v is off the page", at)
				}
			}
		}
	})
}

func TestPercentAxisEndsAtAHundred(t *testing.T) {
	_, y := Figure{YMax: 100, Series: []Series{{Points: []Point{{Y: 60, Low: -20, High: 140}}}}}.Axes()
	if y.Min != 0 || y.Max != 100 {
		t.Errorf("the axis runs from %g to %g", y.Min, y.Max)
	}
}

func BenchmarkSave(b *testing.B) {
	dir := b.TempDir()
	for b.Loop() {
		if err := hostile().Save(dir, "figure"); err != nil {
			b.Fatal(err)
		}
	}
}
