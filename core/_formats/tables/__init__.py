"""Tables in text: their layout, a quick reader and a careful one."""
