// esodap: the session. requests.ts has what each request does.
import { DebugSession, Event, Response } from "@vscode/debugadapter";
import type { DebugProtocol as Protocol } from "@vscode/debugprotocol";
import { readArguments } from "../arguments";
import { Requests } from "./requests";

class Session extends DebugSession {
  private readonly requests = new Requests((name, body) => this.sendEvent(new Event(name, body)));
  private queue = Promise.resolve();

  /** In turn, since a client need not wait for one answer before it asks again. */
  protected override dispatchRequest(request: Protocol.Request): void {
    if (request.command === "disconnect") super.dispatchRequest(request);
    else this.queue = this.queue.then(() => this.answer(request));
  }

  private async answer(request: Protocol.Request): Promise<void> {
    const response: Protocol.Response = new Response(request);
    try {
      response.body = await this.requests.answer(request.command, request.arguments ?? {});
    } catch (error) {
      const { message } = error as Error;
      const showUser = request.command === "launch";
      const body = { error: { id: 1, format: "{_text}", variables: { _text: message }, showUser } };
      Object.assign(response, { success: false, message, body });
    }
    this.sendResponse(response);
    this.requests.afterAnswer();
  }
}

readArguments("esodap", "The debug adapter for face, reg, Facefuck, Brainfuck and Ook!.");
new Session().start(process.stdin, process.stdout);
