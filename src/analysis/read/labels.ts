import type { Label } from './model.js';

export const maxLabels = 20_000;
const maxLabelCharacters = 32 << 20;

/** The label of an event that has none, such as an end. */
export const noLabel: Label = { id: 0, name: null, category: null };

/** Labels past the limit keep their text but share this id, so that summaries stay bounded. */
export const otherLabels: Label = { id: 1, name: '(other names)', category: null };

/** The label to file an event under in a summary. */
export const summaryLabel = (label: Label): Label => (label.id === otherLabels.id ? otherLabels : label);

export class Labels {
  private readonly byCategory = new Map<string | null, Map<string | null, Label>>();
  private count = 2;
  private characters = 0;

  get(category: string | null, name: string | null): Label {
    if (category === null && name === null) return noLabel;
    const known = this.byCategory.get(category)?.get(name);
    if (known) return known;
    if (this.count - 2 >= maxLabels || this.characters > maxLabelCharacters) {
      return { id: otherLabels.id, name, category };
    }
    const label = { id: this.count++, name, category };
    this.characters += (name?.length ?? 0) + (category?.length ?? 0);
    this.byCategory.set(category, (this.byCategory.get(category) ?? new Map<string | null, Label>()).set(name, label));
    return label;
  }
}
