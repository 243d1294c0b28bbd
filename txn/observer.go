package txn

// Observer follows the rows of all tables. It knows a row by the root of its chain of
// versions, which most updates leave in place. The sessions call it themselves, with
// no latch held.
type Observer interface {
	// Accessed reports that a row was found through an index.
	Accessed(file uint32, root TID)
	// Moved reports an update that gave a row a new root. It may yet be rolled back.
	Moved(file uint32, from, to TID)
	// Freed reports that a root is about to be free for another row.
	Freed(file uint32, root TID)
}

// Observe sets the observer.
func (m *Manager) Observe(o Observer) { m.observer.Store(&o) }

// Observer returns the observer, or nil.
func (m *Manager) Observer() Observer {
	if o := m.observer.Load(); o != nil {
		return *o
	}
	return nil
}
