kind: A
---
kind: B
