package units

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

func show[T any](parse func(string) (T, error)) func(string) string {
	return func(text string) string {
		value, err := parse(text)
		if err != nil {
			return "error: " + err.Error()
		}
		return fmt.Sprint(value)
	}
}

func TestSpellings(t *testing.T) {
	for _, c := range []struct {
		read  func(string) string
		want  string
		texts []string
	}{
		{show(Time), "1m30s", []string{"90s", "1m30s", "1,5 min", "90000 MS", "9e1s", " 90 sec ", "1m 30s"}},
		{show(Time), "0s", []string{"0", "0ms"}},
		{show(Time), "error", []string{"", "20", "s", "-1s", "1m30", "1x30s", "1e99s", "101000d", "1,000s", "NaNs", "1.2.3s"}},
		{show(BitRate), "1000000", []string{"1Mbit", "1 Mbps", "1mbit/s", "1000kbit", "1 MBIT/S", "1 Mb/s", "0,001Gbit", "1 MBPS"}},
		{show(BitRate), "error", []string{"1", "1M", "1MB/s", "1 MBps", "0.1bit", "4pps"}},
		{show(Share), "0.007", []string{"0.7%", "0,7 %", "0,700%"}},
		{show(Share), "error", []string{"5", "0.05", "-1%", "100.1%", "%"}},
		{show(Distance), "250", []string{"250m", "250 M", "0.25km"}},
		{show(Distance), "error", []string{"250", "-1m", "1e9m"}},
		{show(Coordinate), "-250", []string{"-250", "-250m"}},
		{show(Speed), "25", []string{"25m/s", "90 km/h", "90KPH"}},
		{show(Speed), "error", []string{"0", "0m/s", "3"}},
		{show(Bytes), "1024", []string{"1024", "1024B", "1KiB"}},
		{show(Bytes), "error", []string{"1.5", "-1"}},
	} {
		for _, text := range c.texts {
			if got, _, _ := strings.Cut(c.read(text), ":"); got != c.want {
				t.Errorf("%q gives %s, want %s", text, c.read(text), c.want)
			}
		}
	}
}

func FuzzQuantities(f *testing.F) {
	for _, text := range []string{"1m30s", "1,5 Mbps", "0.1%", "-2e3km", "4pps"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if time, err := Time(text); err == nil {
			if again, err := Time(time.String()); err != nil || (again-time).Abs() > time>>48 {
				t.Errorf("%q gives %v, which gives %v, %v", text, time, again, err)
			}
		}
		if share, err := Share(text); err == nil && !(share >= 0 && share <= 1) {
			t.Errorf("%q gives the share %v", text, share)
		}
		if packets, bits, err := FlowRate(text); err == nil && !(packets >= 0 && bits >= 0) {
			t.Errorf("%q gives the rates %v and %v", text, packets, bits)
		}
		if x, err := Coordinate(text); err == nil && !(math.Abs(x) <= maxLength) {
			t.Errorf("%q gives the coordinate %v", text, x)
		}
	})
}
