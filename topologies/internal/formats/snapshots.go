package formats

import (
	"cmp"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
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
func (b *builder) listSnapshots() []snapshot {
	entries, err := b.options.Disk.ReadDir(b.file)
	if err != nil {
		b.fail("%v", err)
	}
	var list []snapshot
	size := 0
	for _, entry := range entries {
		path := filepath.Join(b.file, entry.Name())
		date, dated := dateInName(entry.Name())
		info, err := b.options.Disk.Stat(path)
		switch {
		case strings.HasPrefix(entry.Name(), "."):
		case !dated || err == nil && info.IsDir():
			b.omitNamed("entries of the folder that are no file with a date in its name", entry.Name())
		default:
			list = append(list, snapshot{path, date})
			if err == nil {
				size += int(info.Size())
			}
		}
		if !b.within(len(list), maxSnapshots, "snapshots") || !b.within(size, maxFolderSize, "bytes in the folder") {
			return nil
		}
	}
	if len(list) == 0 {
		b.fail("the folder is no result, and holds no snapshots: files with a date in their names, such as mesh-2024-05-31T14-00.json")
		return nil
	}
	slices.SortStableFunc(list, func(x, y snapshot) int { return x.date.Compare(y.date) })
	for i := 1; i < len(list); i++ {
		if list[i].date.Equal(list[i-1].date) {
			b.fail("%s and %s have the same date", shown(filepath.Base(list[i-1].path)), shown(filepath.Base(list[i].path)))
		}
	}
	return list
}

// readSnapshots plays a folder of graphs, each from its date until the next one's.
func readSnapshots(b *builder) {
	b.Format = snapshots
	options := Options{Quality: b.options.Quality, Disk: b.options.Disk}
	if b.options.Format != snapshots {
		options.Format = b.options.Format
	}
	list := b.listSnapshots()
	var before []Link
	size := 0
	for _, file := range list {
		if b.err != nil {
			return
		}
		data, err := b.options.Disk.Load(file.path, maxDocumentSize)
		if err != nil {
			b.err = err
			return
		}
		size += len(data)
		b.within(size, maxFolderSize, "unpacked bytes in the folder")
		graph := newBuilder(file.path, options)
		if graph.parse(data); graph.Ranged || graph.End() > 0 {
			graph.fail("a snapshot is a graph of one moment, and this is a trace (%s)", graph.Format)
		}
		if graph.err != nil {
			b.err = graph.err
			return
		}
		before = b.addSnapshot(graph, b.seconds(file.date.Sub(list[0].date).Seconds(), "the last date"), before)
	}
	if b.err == nil {
		b.note("%d snapshots; time 0 is the first, of %s", len(list), list[0].date.Format(time.RFC3339))
		b.Settle()
	}
}

// addSnapshot records how a graph differs from the links before it, and gives its own.
func (b *builder) addSnapshot(graph *builder, at time.Duration, before []Link) []Link {
	b.Files = append(b.Files, graph.Files...)
	b.adopt(graph.remarks)
	b.rated = b.rated || graph.rated
	if b.waypoints == 0 {
		b.degrees = graph.degrees
	}
	index := make([]int, len(graph.Nodes))
	for i, node := range graph.Nodes {
		index[i] = b.node(node.ID)
		if len(node.Track) > 0 && graph.degrees == b.degrees {
			b.jump(index[i], Waypoint{at, node.Track[0].X, node.Track[0].Y})
		} else if len(node.Track) > 0 {
			b.omit("positions that are incomplete, or not in the coordinates of the others")
		}
		for _, network := range node.Announce {
			b.announce(index[i], network)
		}
	}
	gone := make(map[pair]Link, len(before))
	for _, link := range before {
		gone[link.pair()] = link
	}
	for i, link := range graph.Links {
		link.A, link.B = index[link.A], index[link.B]
		link = link.known().ordered()
		if graph.Links[i] = link; gone[link.pair()] != link {
			b.contact(at, true, link)
		}
		delete(gone, link.pair())
	}
	for _, link := range before {
		if _, isGone := gone[link.pair()]; isGone {
			b.contact(at, false, Link{A: link.A, B: link.B})
		}
	}
	return graph.Links
}
