package prove

import (
	"math"
	"reflect"
	"testing"
)

func sampleBoxRecord() BoxRecord {
	boxes := []Box{{Chart: 1, Depth: 300, Lo: []float64{0.25, 0}, Hi: []float64{1, math.Inf(1)}}}
	return BoxRecord{Band: Band{0.5, 2}, Closed: []int{0, 1 << 30}, Found: BoxResult{
		Visited: 1000, Small: 7, Left: boxes, Work: 1 << 29, Aside: boxes, Pairs: [][]float64{{0.6, 0.8}},
	}}
}

func TestBoxesSurviveEncoding(t *testing.T) {
	record := sampleBoxRecord()
	if got, err := DecodeBoxRecord(record.Append(nil), 2); err != nil || !reflect.DeepEqual(got, record) {
		t.Errorf("the record came back as %+v: %v", got, err)
	}
	if got, err := DecodeBoxResult(record.Found.Append(nil), 2); err != nil || !reflect.DeepEqual(got, record.Found) {
		t.Errorf("the result came back as %+v: %v", got, err)
	}
	task := BoxTask{Budget: 64, MaxWork: 1000, Band: everyLambda, Resolution: 0.25, Boxes: record.Found.Left}
	if got, err := DecodeBoxTask(task.Append(nil), 2); err != nil || !reflect.DeepEqual(got, task) {
		t.Errorf("the task came back as %+v: %v", got, err)
	}
}

func FuzzDecodeBoxRecord(f *testing.F) {
	sample := sampleBoxRecord()
	f.Add(sample.Append(nil))
	f.Fuzz(func(t *testing.T, data []byte) {
		record, err := DecodeBoxRecord(data, 2)
		if err != nil {
			return
		}
		if _, err := DecodeBoxRecord(data[:len(data)-1], 2); err == nil {
			t.Error("a record that is cut short is accepted")
		}
		for _, b := range record.Found.Left {
			if side := 1 - b.Chart; !(0 <= b.Lo[side] && b.Lo[side] <= b.Hi[side] && b.Hi[side] <= 1) {
				t.Errorf("the box %+v is accepted", b)
			}
		}
	})
}
