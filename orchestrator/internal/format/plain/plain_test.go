package plain

import (
	"math"
	"strings"
	"testing"
	"unicode"
)

func TestFiguresAreRoundedForAPerson(t *testing.T) {
	for _, c := range [][2]string{
		{Number(0.00012345), "0.000123"}, {Number(-12.345), "-12.3"}, {Number(99.99), "100"}, {Number(123456.7), "123457"}, {Number(math.NaN()), "-"},
		{Percent(nil), "-"}, {Percent(new(0.0)), "0%"}, {Percent(new(1e-6)), "<0.1%"}, {Percent(new(0.1234)), "12.3%"},
		{Percent(new(0.99999)), ">99.9%"}, {Percent(new(1.0)), "100%"},
		{Rate(999), "999 bit/s"}, {Rate(1000), "1 kbit/s"}, {Rate(5.5e6), "5.5 Mbit/s"}, {Rate(2e12), "2000 Gbit/s"},
		{Count(0, "node"), "0 nodes"}, {Count(1, "node"), "1 node"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestColumnsAreAlignedByWhatIsShown(t *testing.T) {
	var out strings.Builder
	page := NewPage(&out)
	page.Section("Empty", []string{"name"}, nil)
	page.Section("Nodes", []string{"name", "state"}, [][]string{{"Zürich", "ok"}, {"a\nb", ""}, {"a last cell runs on"}})
	page.Heading("End")
	if want := "Nodes\n  name    state\n  Zürich  ok\n  a\\nb\n  a last cell runs on\n\nEnd\n"; out.String() != want {
		t.Errorf("got %q, want %q", &out, want)
	}
}

func FuzzEscape(f *testing.F) {
	for _, text := range []string{"Zürich", "a\r\nb", "\x1b[2J", "\u009b2J", "\xff\x00"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got := Escape(text)
		if strings.ContainsFunc(got, unicode.IsControl) || (got != text) != strings.ContainsFunc(text, unicode.IsControl) {
			t.Errorf("%q gives %q", text, got)
		}
	})
}
