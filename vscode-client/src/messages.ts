/** Text for the parts of VS Code that read markup in what looks like a plain string. */

/** For notifications, where `[text](command:...)` would be a link that runs a command. */
export function withoutLinks(text: string): string {
  return text.replaceAll("](", "]\u200b(");
}

/** For the status bar and pick lists, where `$(name)` would be an icon. */
export function withoutIcons(text: string): string {
  return text.replaceAll("$(", "$\u200b(");
}

export function describeError(error: unknown): string {
  return withoutLinks(error instanceof Error ? error.message : String(error));
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
