// The unsaved corrections with their history, and the server's result for them.

export const NO_CORRECTIONS = { marks: [], beats: [], fragment_start_s: null };

export class Draft {
  constructor(form, onResult, onProblem) {
    Object.assign(this, { form, onResult, onProblem, position: 0 });
    this.steps = [JSON.parse(form.elements.corrections.value)];
  }

  get current() {
    return this.steps[this.position];
  }

  get isChanged() {
    return "unsaved" in this.form.dataset || JSON.stringify(this.current) !== JSON.stringify(this.steps[0]);
  }

  canMove(by) {
    return this.steps[this.position + by] !== undefined;
  }

  move(by) {
    if (!this.canMove(by)) return;
    this.position += by;
    this.refresh();
  }

  change(parts) {
    this.steps.splice(this.position + 1, Infinity, { ...this.current, ...parts });
    this.move(1);
  }

  // One request at a time: edits made meanwhile go together in the next, and a stale answer is never shown.
  async refresh() {
    this.form.elements.corrections.value = JSON.stringify(this.current);
    if (this.waiting) return;
    this.waiting = true;
    const asked = this.current;
    const beats = JSON.stringify(asked.beats);
    const body = new FormData(this.form);
    if (beats !== this.beatsShown) body.set("series", "yes");
    let answer;
    try {
      answer = await (await fetch(this.form.dataset.preview, { method: "POST", body })).json();
    } catch {
      answer = null;
    }
    this.waiting = false;
    if (asked !== this.current) return this.refresh();
    if (answer && !answer.error) {
      this.beatsShown = beats;
      return this.onResult(answer);
    }
    if (answer && this.position > 0) {
      this.steps.length = this.position--;
      await this.refresh();
    }
    this.onProblem(answer?.error ?? this.form.dataset.offline);
  }
}
