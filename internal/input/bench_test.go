package input

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

func BenchmarkRead(b *testing.B) {
	const lines = 1_000_000
	for _, c := range []struct {
		file string
		line func(i, j, k int, v float64) string
	}{
		{"entries.tns", func(i, j, k int, v float64) string { return fmt.Sprintln(i, j, k, v) }},
		{"savetxt.tns", func(i, j, k int, v float64) string {
			return fmt.Sprintf("%.18e %.18e %.18e %.18e\n", float64(i), float64(j), float64(k), v)
		}},
		{"numbered.edges", func(i, j, k int, _ float64) string { return fmt.Sprintln(i, j, k) }},
		{"numbered.edges.gz", func(i, j, k int, _ float64) string { return fmt.Sprintln(i, j, k) }},
		{"members.csv", func(i, j, k int, _ float64) string { return fmt.Sprintf("paper %d,author %d\n", 60*i+k%60, 20*j+k%20) }},
		{"named.edges", func(i, j, k int, _ float64) string { return fmt.Sprintf("tag %d,tag %d,tag %d\n", i, j, k) }},
	} {
		b.Run(c.file, func(b *testing.B) {
			random := rand.New(rand.NewPCG(1, 2))
			var text strings.Builder
			for range lines {
				text.WriteString(c.line(1+random.IntN(5000), 1+random.IntN(5000), 1+random.IntN(5000), random.Float64()))
			}
			content := text.String()
			if strings.HasSuffix(c.file, ".gz") {
				content = gzipped(content)
			}
			path := writeFile(b, c.file, content)
			var options Options
			if c.file == "members.csv" {
				options.Format = formatMembers
			}
			b.ReportAllocs()
			for b.Loop() {
				if _, err := Read(path, options); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
