package formats

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
)

func TestTrimCutsAndCompresses(t *testing.T) {
	for name, want := range map[string]string{
		"village.one":        "one\n1\n2\n10\n1 - 2\n2 - 10\n6.4995s up 1 - 10\n6.5s down 1 - 10\n",
		"village.bonnmotion": "bonnmotion, by range\n0 0s(100,10.1) 4s(100,50.5)\n1 0s(51,30) 1.5s(60,30)\n",
		"village.core-xml": "core-xml\n1 0s(0,0)\n2 0s(70,0) 7s(210,0)\n3 0s(0,900)\n" +
			"1 - 3 loss 0.1/0.1 1.5ms±0s 1000000 bit/s\n1 - 2 5ms±0s 0 bit/s\n1.5s down 1 - 2\n",
	} {
		topology := read(t, "testdata/"+name, model.Options{})
		if err := topology.Trim(12*time.Second, 26*time.Second, 2); err != nil {
			t.Fatal(err)
		}
		if got := describe(topology); got != want {
			t.Errorf("%s gives\n%swant\n%s", name, got, want)
		}
	}
}

func TestTrimRefusesWhatMakesNoSense(t *testing.T) {
	for _, c := range []struct {
		file        string
		from, until time.Duration
		speedup     float64
		want        string
	}{
		{"edges.csv", 0, 0, 2, "nothing in this source changes"},
		{"village.one", time.Hour, 0, 0, "past the last change"},
		{"village.one", time.Second, time.Second, 0, "must be later"},
		{"village.one", 0, 0, math.NaN(), "must be positive"},
		{"village.one", 0, 0, 1e-12, "more than 100 years"},
	} {
		err := read(t, "testdata/"+c.file, model.Options{}).Trim(c.from, c.until, c.speedup)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}
