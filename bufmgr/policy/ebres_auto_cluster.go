package policy

const (
	// maxClusterReach is how many neighbours on each side may join a victim's write.
	maxClusterReach = 15
	// A neighbour joins if its grade is within nearGrades of the victims', or if
	// its chance of another write is below finishedChance.
	nearGrades     = gradesPerDoubling / 2
	finishedChance = 0.05
)

func (p *ebresAuto) dirtySlot(page PageID) *Frame {
	return &p.dirtyPages[uint64(subject(page))*uint64(len(p.dirtyPages))>>32]
}

// noteDirtyPage lets a neighbour's write find the page in f.
func (p *ebresAuto) noteDirtyPage(f Frame, chanceOfWrite float32) {
	if p.dirtyPages == nil {
		return
	}
	h := &p.pages[f]
	if h.flags &^= finished; chanceOfWrite < finishedChance {
		h.flags |= finished
	}
	*p.dirtySlot(h.page()) = f
}

// Cluster names the unbroken run of pages around the victim that would have to
// be written anyway, and probably will not be changed first.
func (p *ebresAuto) Cluster(dst []Frame, victim Frame) []Frame {
	if p.dirtyPages == nil {
		return dst
	}
	for _, step := range [2]uint64{1, ^uint64(0)} {
		page := p.pages[victim].page()
		for range maxClusterReach {
			page.Page += step
			f := *p.dirtySlot(page)
			if p.pages[f].page() != page || !p.ripe(f) {
				break
			}
			dst = append(dst, f)
		}
	}
	return dst
}

// ripe reports whether f holds a dirty page that loses little by an early write.
func (p *ebresAuto) ripe(f Frame) bool {
	switch h, grade := &p.pages[f], p.of(f); {
	case h.flags&isDirty == 0:
		return false
	case grade >= grades: // no forecast, but a load that has moved on has filled it
		return h.pattern == Bulk && h.run >= minRun && h.requested != p.model.Now()
	default:
		return h.flags&finished != 0 || grade <= int(p.price)+nearGrades
	}
}
