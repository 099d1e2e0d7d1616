package document

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

func dump(n *Node) string {
	var b strings.Builder
	_ = n.Walk(func(v *Node) error {
		if v.Kind == Scalar {
			fmt.Fprintf(&b, "%s=%q ", v.Path(), v.Text)
		} else if len(v.Items) == 0 {
			fmt.Fprintf(&b, "%s=%v ", v.Path(), v.Kind)
		}
		return nil
	})
	return b.String()
}

func TestAnOverrideLeavesOtherUsesOfAnAnchorAlone(t *testing.T) {
	n, err := Parse("f", []byte("a: &x {k: 1.10, l: 007}\nb: *x\nc: {<<: *x, k: ~}"))
	if err != nil {
		t.Fatal(err)
	}
	if err := n.Override("override", "b.k=a: b"); err != nil {
		t.Fatal(err)
	}
	if got, want := dump(n), `a.k="1.10" a.l="007" b.k="a: b" b.l="007" c.k=nothing c.l="007" `; got != want {
		t.Errorf("got %s\nwant %s", got, want)
	}
}

func TestCutPath(t *testing.T) {
	for text, want := range map[string][]string{
		"a.b=c":           {"a", "b"},
		`a["x.y=]"][0].b`: {"a", "x.y=]", "0", "b"},
		"a['x.y'].b":      {"a", "x.y", "b"},
		"a[10.0.0.1]":     {"a", "10.0.0.1"},
		"":                nil, "a..b": nil, "a.": nil, "a[": nil, "a[]": nil, "a[0]b": nil, "a]": nil,
	} {
		if got, _, err := CutPath(text, "="); !slices.Equal(got, want) || (err != nil) != (want == nil) {
			t.Errorf("%q gives %q, %v; want %q", text, got, err, want)
		}
	}
}

func FuzzMarshalReadsBack(f *testing.F) {
	f.Add("a: &x [1, {b: ~, 'null': \"null\", c: \"x\\ny\"}]\nd: *x\ne: |\n  text\n", `a[1]["k.l"]=[" v", ""]`)
	f.Fuzz(func(t *testing.T, yaml, override string) {
		n, err := Parse("f", []byte(yaml))
		if err != nil || n.Kind != Mapping || !utf8.ValidString(yaml) {
			return
		}
		_ = n.Override("override", override)
		written, err := n.Marshal()
		if err != nil {
			t.Fatal(err)
		}
		again, err := Parse("f", written)
		if err != nil && strings.Contains(err.Error(), "limit") {
			return
		}
		if err != nil || dump(again) != dump(n) {
			t.Fatalf("%s was written as %q, which gives %v", dump(n), written, err)
		}
	})
}
