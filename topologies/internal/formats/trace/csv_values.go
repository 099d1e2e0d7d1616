package trace

import (
	"math"
	"regexp"
	"strings"
	"time"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
)

// numbers gathers the evidence on a table's decimal mark. By itself, 1,234 may be either of two numbers.
type numbers struct {
	point, comma markUse
}

type markUse struct {
	decimal  bool   // some number can only be read with this as the decimal mark
	grouping bool   // some number can only be read with this between its thousands
	doubtful string // the first that can be read both ways
	offset   int
}

var (
	groupedByComma = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}((,\d{3})+\.\d+|(,\d{3}){2,})$`)
	groupedByPoint = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}(\.\d{3})+,\d+$`)
	groupedByBlank = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([ '’\x{a0}\x{202f}]\d{3})+([.,]\d+)?$`)
	groupBlanks    = strings.NewReplacer(" ", "", "'", "", "’", "", "\u00a0", "", "\u202f", "")
)

// plain takes the marks between thousands out of a number, and leaves any other cell as it is.
func (t *tableReader) plain(cell string) string {
	if rest, ok := strings.CutPrefix(cell, "−"); ok {
		cell = "-" + rest
	}
	end := strings.LastIndexAny(cell, "0123456789") + 1
	digits, unit := cell[:end], cell[end:]
	if !model.IsNumber(digits) {
		switch {
		case groupedByComma.MatchString(digits):
			t.comma.grouping = true
			return strings.ReplaceAll(digits, ",", "") + unit
		case groupedByPoint.MatchString(digits):
			t.point.grouping = true
			return strings.ReplaceAll(digits, ".", "") + unit
		case groupedByBlank.MatchString(digits):
			return groupBlanks.Replace(digits) + unit
		}
		return cell
	}
	if mark := strings.IndexAny(digits, ".,"); mark >= 0 {
		use := &t.point
		if digits[mark] == ',' {
			use = &t.comma
		}
		whole := strings.TrimLeft(digits[:mark], "+-")
		if len(digits)-mark != 4 || len(whole) > 3 || whole == "" || whole[0] == '0' {
			use.decimal = true
		} else if use.doubtful == "" {
			use.doubtful, use.offset = digits, t.Offset
		}
	}
	return cell
}

// checkNumbers fails if a mark that was read as a decimal one may have stood between thousands.
func (t *tableReader) checkNumbers() {
	check := func(use, other markUse, unusual bool) {
		if use.doubtful != "" && (use.grouping || !use.decimal && (other.decimal || unusual)) {
			t.Offset = use.offset
			t.Fail("%s may have a decimal mark or a mark between thousands; save the numbers without grouping, "+
				"and with one kind of decimal mark", model.Quote(use.doubtful))
		}
	}
	check(t.comma, t.point, t.delimiter == ',')
	check(t.point, t.comma, false)
}

// checkTimes points out times that may be a spreadsheet's dates, which count days from 1900.
func (t *tableReader) checkTimes() {
	const year2000, year2050, mostDays = 36526, 54789, 31
	if t.earliest >= year2000 && t.earliest <= year2050 && t.latest-t.earliest < mostDays {
		t.Note("times near %.0f were read as seconds; if they are a spreadsheet's dates, save them like 2024-05-31 14:00:00", t.earliest)
	}
}

// measure reads a cell in metres, degrees or seconds, unless it or its column names another unit.
func (t *tableReader) measure(r role, kind string) float64 {
	value, _ := t.Quantity(t.labels[t.column[r]], t.plain(t.cell(r)), kind)
	return value
}

var (
	dateLayouts = []string{
		time.RFC3339, "2006-01-02T15:04:05", "2006-01-02 15:04:05", "2006-01-02 15:04:05Z07:00", "2006-01-02 15:04:05Z07",
		"2006-01-02T15:04:05Z0700", "2006-01-02 15:04:05 UTC", "2006-01-02T15:04", "2006-01-02 15:04", "2006-01-02",
		"2006/01/02 15:04:05", "2006/01/02 15:04", "2.1.2006 15:04:05", "2.1.2006 15:04",
		"2 Jan 2006 15:04:05", "2 January 2006 15:04:05", "2-Jan-2006 15:04:05", "Jan 2, 2006 15:04:05", "January 2, 2006 15:04:05",
	}
	clockTime   = regexp.MustCompile(`^(\d+):([0-5]\d):([0-5]\d(?:[.,]\d+)?)$`)
	slashedDate = regexp.MustCompile(`^\d\d?/\d\d?/\d\d`)
)

// unixSeconds takes a number too large for seconds as Unix time in the finer unit that puts it after 2001.
func (t *tableReader) unixSeconds(value float64) float64 {
	const year2001 = 1e9
	for i, unit := range []string{"milliseconds", "microseconds", "nanoseconds"} {
		if seconds := value / math.Pow10(3*i+3); seconds >= year2001 && seconds <= model.MaxTime.Seconds() {
			t.Remark("times were read as " + unit + " since 1970")
			return seconds
		}
	}
	return value
}

// moment reads seconds, a time on the clock, or a date, which counts from 1970.
func (t *tableReader) moment(r role) time.Duration {
	cell := t.cell(r)
	if !strings.ContainsAny(cell, ":/") && strings.Count(cell, "-") < 2 {
		value := t.measure(r, "time")
		if value > model.MaxTime.Seconds() && t.labels[t.column[r]].Unit == "" {
			value = t.unixSeconds(value)
		}
		t.earliest, t.latest = min(t.earliest, value), max(t.latest, value)
		return t.Seconds(value, "the time")
	}
	if t.has(dateColumn) && clockTime.MatchString(cell) {
		cell = t.cell(dateColumn) + " " + cell
	}
	if match := clockTime.FindStringSubmatch(cell); match != nil {
		total := 0.0
		for _, part := range match[1:] {
			total = float64(total*60) + model.Number(t.Builder, part, "the time")
		}
		return t.Seconds(total, "the time")
	}
	for _, layout := range dateLayouts {
		if date, err := time.Parse(layout, cell); err == nil {
			return t.Seconds(float64(date.Unix()), "the time since 1970") + time.Duration(date.Nanosecond())
		}
	}
	if slashedDate.MatchString(cell) {
		t.Fail("in a date written like %s, either the day or the month may come first; write it like 2024-05-31 14:00:00", model.Quote(cell))
	}
	t.Fail("the time is %s; write seconds, 14:00:00 or 2024-05-31 14:00:00", model.Quote(cell))
	return 0
}
