/** Strings among the children become text nodes, so nothing from a trace is ever parsed as markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function section(id: string, title: string, hint: string, content: Node[], controls: Node[] = []): HTMLElement {
  const heading = [element('h2', {}, title), element('span', { className: 'muted' }, hint), ...controls];
  return element('section', { id }, element('header', {}, ...heading), ...content);
}

export function themeColor(name: 'text' | 'muted' | 'line' | 'accent' | 'bar'): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

const hues = new Map<string | null, number>();

/** Steps round the wheel by the golden angle, so the names asked for first differ most. */
export function colorOf(name: string | null): string {
  const hue = hues.get(name) ?? (215 + hues.size * 137.5) % 360;
  hues.set(name, hue);
  return `hsl(${hue} 62% 74%)`;
}

const tooltip = element('div', { id: 'tooltip', hidden: true });

/** Shows what `describe` says of the pointer's place, whenever it says anything. */
export function attachTooltip(target: HTMLElement, describe: (event: PointerEvent) => string | undefined): void {
  document.body.append(tooltip);
  target.addEventListener('pointerleave', () => (tooltip.hidden = true));
  target.addEventListener('pointermove', (event) => {
    const text = describe(event);
    tooltip.hidden = text === undefined;
    tooltip.textContent = text ?? '';
    tooltip.style.left = `${Math.min(event.clientX + 12, innerWidth - tooltip.offsetWidth - 20)}px`;
    tooltip.style.top = `${Math.min(event.clientY + 16, innerHeight - tooltip.offsetHeight - 4)}px`;
  });
}
