package formats

import (
	"cmp"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
)

var (
	nameDate = regexp.MustCompile(`(?:^|\D)((?:19|20)\d\d)[-_.]?([01]\d)[-_.]?([0-3]\d)` +
		`(?:[-_.Tt ]?([0-2]\d)(?:[-_.:h]?([0-5]\d)(?:[-_.:m]?([0-5]\d))?)?)?(?:\D|$)`)
	nameUnixTime = regexp.MustCompile(`(?:^|\D)(1\d{9})(\d{3})?(?:\D|$)`)
)

type snapshot struct {
	path string
	date time.Time
}

// dateInName finds a date such as 2024-05-31T14-00 or 20240531_140000, or a Unix time. All count as UTC.
func dateInName(name string) (time.Time, bool) {
	if match := nameUnixTime.FindStringSubmatch(name); match != nil {
		milliseconds, _ := strconv.ParseInt(match[1]+cmp.Or(match[2], "000"), 10, 64)
		return time.UnixMilli(milliseconds).UTC(), true
	}
	match := nameDate.FindStringSubmatch(name)
	if match == nil {
		return time.Time{}, false
	}
	digits := ""
	for _, part := range match[1:] {
		digits += cmp.Or(part, "00")
	}
	date, err := time.Parse("20060102150405", digits)
	return date, err == nil
}

// listSnapshots gives the dated files of the folder in time order.
func listSnapshots(b *model.Builder) []snapshot {
	entries, err := b.Options.Disk.ReadDir(b.File)
	if err != nil {
		b.Fail("%v", err)
	}
	var list []snapshot
	size := 0
	for _, entry := range entries {
		path := filepath.Join(b.File, entry.Name())
		date, dated := dateInName(entry.Name())
		info, err := b.Options.Disk.Stat(path)
		switch {
		case strings.HasPrefix(entry.Name(), "."):
		case !dated || err == nil && info.IsDir():
			b.OmitNamed("entries of the folder that are no file with a date in its name", entry.Name())
		default:
			list = append(list, snapshot{path, date})
			if err == nil {
				size += int(info.Size())
			}
		}
		if !b.WithinLimit(len(list), model.MaxSnapshots, "snapshots") || !b.WithinLimit(size, model.MaxFolderSize, "bytes in the folder") {
			return nil
		}
	}
	if len(list) == 0 {
		b.Fail("the folder is no result, and holds no snapshots: files with a date in their names, such as mesh-2024-05-31T14-00.json")
		return nil
	}
	slices.SortStableFunc(list, func(x, y snapshot) int { return x.date.Compare(y.date) })
	for i := 1; i < len(list); i++ {
		if list[i].date.Equal(list[i-1].date) {
			b.Fail("%s and %s have the same date", model.Quote(filepath.Base(list[i-1].path)), model.Quote(filepath.Base(list[i].path)))
		}
	}
	return list
}

// readSnapshots plays a folder of graphs, each from its date until the next one's.
func readSnapshots(b *model.Builder) {
	b.Format = snapshots
	options := model.Options{Quality: b.Options.Quality, Disk: b.Options.Disk}
	if b.Options.Format != snapshots {
		options.Format = b.Options.Format
	}
	list := listSnapshots(b)
	var before []model.Link
	size := 0
	for _, file := range list {
		if b.Err != nil {
			return
		}
		data, err := b.Options.Disk.Load(file.path, model.MaxDocumentSize)
		if err != nil {
			b.Err = err
			return
		}
		size += len(data)
		b.WithinLimit(size, model.MaxFolderSize, "unpacked bytes in the folder")
		graph := model.NewBuilder(file.path, options)
		if readContent(graph, data); graph.Ranged || graph.End() > 0 {
			graph.Fail("a snapshot is a graph of one moment, and this is a trace (%s)", graph.Format)
		}
		if graph.Err != nil {
			b.Err = graph.Err
			return
		}
		before = b.AddSnapshot(graph, b.Seconds(file.date.Sub(list[0].date).Seconds(), "the last date"), before)
	}
	if b.Err == nil {
		b.Note("%d snapshots; time 0 is the first, of %s", len(list), list[0].date.Format(time.RFC3339))
		b.Settle()
	}
}
